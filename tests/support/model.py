"""A second, plain model of client-level margin, in fractions. It shares no code with the product."""

from collections import defaultdict
from fractions import Fraction
from math import ceil, floor


def up(amount):
    return Fraction(ceil(amount * 100), 100)


def half_up(amount):
    return Fraction(floor(amount * 100 + Fraction(1, 2)), 100)


def margin_by_account(trades, prices, rates, dvp_accounts):
    """`{account: (initial, variation)}`, from trades whose `buyer` and `seller` are accounts."""
    lines = defaultdict(list)
    for trade in trades:
        for side in ("buyer", "seller"):
            lines[trade[side], trade["symbol"], trade["day"]].append((side, trade))
    initial, results = defaultdict(Fraction), defaultdict(Fraction)
    for (account, symbol, _), sides in lines.items():
        price = Fraction(prices[symbol])
        gross = bought = sold = unvalidated = proceeds = 0
        for side, trade in sides:
            quantity = trade["quantity"]
            amount = half_up(quantity * Fraction(trade["price"]))
            results[account] += (quantity * price - amount) * (1 if side == "buyer" else -1)
            if account in dvp_accounts and not trade[f"{side}_rejected"]:
                gross += quantity
            elif side == "buyer":
                bought += quantity
            else:
                sold, proceeds = sold + quantity, proceeds + amount
                unvalidated += 0 if trade["seller_prevalidated"] else quantity
        net = bought - sold if bought > sold else unvalidated
        initial[account] += up((gross + net) * price * Fraction(rates[symbol]))
        if account not in dvp_accounts and (riskless := sold - bought - unvalidated) > 0:
            results[account] -= half_up(proceeds * riskless / sold) - riskless * price
    return {account: (initial[account], up(max(-results[account], 0))) for account in initial}
