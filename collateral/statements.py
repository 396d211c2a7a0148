"""What a clearing member's daily statement says of its collateral."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from clearinghouse.access import HOUSE
from clearinghouse.ledger import assets
from clearinghouse.ledger.queries import contents
from clearinghouse.markets.models import Market
from clearinghouse.pages.values import text
from collateral import queries, valuation
from collateral.calculations.valuing import Line
from collateral.models import CollateralAccount, type_label
from members.models import Member


def sections(market: Market, clearing: Sequence[Member]) -> dict[int, dict[str, Any]]:
    """By member id, at the end of the business date."""
    day, accounts = market.business_date, list(queries.accounts_of(clearing))
    held = valuation.holdings(market, clearing, until=day)
    opening = contents((account.ledger_account_id for account in accounts), until=day - timedelta(1))
    rows: defaultdict[int, defaultdict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for account in accounts:
        pot, own = held[account.member_id].pots[account.code], rows[account.member_id]
        before = opening[account.ledger_account_id]
        for asset in sorted({*before, *(line.holding.asset for line in pot.lines)}):
            if assets.class_of(asset) == assets.CASH:
                own["balances"].append(_balance(account, asset, before.get(asset, Decimal(0)), pot.amount_of(asset)))
        own["lines"] += [
            _line(account, line) for line in pot.lines if line.holding.asset != market.currency or line.deductions
        ]
    for movement in queries.movements(market, HOUSE).filter(transaction__business_date=day).order_by("pk"):
        rows[movement.account.member_id]["movements"].append(
            {
                "reference": movement.reference,
                "kind": movement.get_kind_display(),
                "account": movement.account.label,
                "asset": "Cash" if assets.class_of(movement.asset) == assets.CASH else assets.name_of(movement.asset),
                "amount": text(movement.size),
            }
        )
    for month in queries.unpaid_interest(clearing):
        rows[month.account.member_id]["interest"].append(
            {"account": month.account.label, "since": month.since, "days": month.days, "earned": str(month.earned)}
        )
    return {
        pk: {
            "blocked": holdings.blocked.amount,
            "earmarks": [[label, money.amount] for label, money in holdings.earmarks.items()],
            **rows[pk],
        }
        for pk, holdings in held.items()
    }


def _balance(account: CollateralAccount, currency: str, opening: Decimal, closing: Decimal) -> dict[str, Any]:
    return {
        "account": account.label,
        "currency": currency,
        "opening": opening,
        "moved": closing - opening,
        "closing": closing,
    }


def _line(account: CollateralAccount, line: Line) -> dict[str, Any]:
    holding = line.holding
    return {
        "holding": f"{type_label(holding.type)} {assets.name_of(holding.asset)}",
        "account": account.label,
        "amount": text(assets.size(holding.asset, holding.amount)),
        "basis": holding.basis,
        "market_value": line.market_value.amount,
        "deductions": [[why, amount.amount] for why, amount in line.deductions],
        "counted": line.counted.amount,
    }
