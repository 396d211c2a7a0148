"""A second, plain model of each kind of margin, in fractions. It shares no code with the product."""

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


def marginal(amount, tiers):
    charge = lower = 0
    for place, (bound, rate) in enumerate(tiers, 1):
        upper = max(amount, lower) if place == len(tiers) else Fraction(bound)
        charge += max(0, min(amount, upper) - lower) * Fraction(rate)
        lower = upper
    return charge


def tiered_margin(trades, today, rules, foreign, capital):
    """`{member: margin}`, for the members who traded today."""
    exposures = defaultdict(Fraction)
    for trade in (trade for trade in trades if trade["day"] == today):
        amount = 0 if trade["direct"] else half_up(trade["quantity"] * Fraction(trade["price"]))
        unpaid_abroad = trade["seller"] in foreign and not trade["seller_prevalidated"]
        exposures[trade["buyer"]] += amount
        exposures[trade["seller"]] += amount * {"all": 1, "none": 0, "foreign_unpaid": unpaid_abroad}[rules["sales"]]
    margins = {}
    for member, exposure in exposures.items():
        free = Fraction(rules["free_limit"])
        if rules["capital_multiple"]:
            free = min(free, Fraction(rules["capital_multiple"]) * Fraction(capital[member]))
        margins[member] = up(marginal(exposure - free, rules["tiers"]))
    return margins


def risk_array(quantity, price_range, weight=Fraction("0.35")):
    moves = [Fraction(thirds, 3) for thirds in (0, 1, -1, 2, -2, 3, -3) for _ in range(2)]
    return [-quantity * price_range * move for move in [*moves, 2 * weight, -2 * weight]]


def scanning_risk(array):
    return max(0, *array)


def net_arrays(arrays, spreads):
    """What is left of each combined commodity's array after the spreads."""
    arrays = defaultdict(lambda: [0] * 16, arrays)
    for spread in spreads:
        legs, allowance = [arrays[leg] for leg in spread["legs"]], Fraction(spread["gain_allowance"])
        if sum(map(any, legs)) > 1:
            arrays.update(dict.fromkeys(spread["legs"], [0] * 16))
            arrays[spread["legs"][0]] = [sum(max(p, p * allowance) for p in point) for point in zip(*legs, strict=True)]
    return arrays


def scenario_margin(trades, today, prices, rates, groups, rules):
    """`{account: margin}`. Days are numbers, all are business days, and the symbol n is named Sn."""
    accounts = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for trade in trades:
        for side, sign in (("buyer", 1), ("seller", -1)):
            position = accounts[trade[side]][trade["symbol"], trade["day"], trade["due"]]
            position[0] += sign * trade["quantity"]
            position[1] -= sign * half_up(trade["quantity"] * Fraction(trade["price"]))

    def of_a_set(positions, first_due):
        gross, loss, arrays = 0, 0, defaultdict(lambda: [0] * 16)
        for (symbol, _, due), (quantity, cash) in positions.items():
            if due >= first_due:
                width = rules.get("nominal_ranges", {}).get(f"S{symbol}", prices[symbol] * Fraction(rates[symbol]))
                array = risk_array(quantity, Fraction(width), Fraction(rules.get("extreme_weight", "0.35")))
                arrays[groups[symbol]] = [a + b for a, b in zip(arrays[groups[symbol]], array, strict=True)]
                gross, loss = gross + scanning_risk(array), loss - quantity * prices[symbol] - cash
        net = sum(map(scanning_risk, net_arrays(arrays, rules["spreads"]).values()))
        limit = Fraction(rules["offset_limit"])
        return up(net * limit + gross * (1 - limit)) + up(loss)

    margins = {}
    for account, positions in accounts.items():
        add_on = 0
        for rule in rules["concentration"]:
            symbol = int(rule["symbol"][1:])
            held = abs(sum(quantity for key, (quantity, _) in positions.items() if key[0] == symbol))
            add_on += marginal(held, rule["tiers"]) * (prices[symbol] if rule["basis"] == "percent" else 1)
        minimum = Fraction(rules["minimum"]) if any(map(any, positions.values())) else 0
        first, *later = (of_a_set(positions, due) for due in (0, today + 1, today + 2))
        margins[account] = max(first + up(add_on), *later, minimum)
    return margins
