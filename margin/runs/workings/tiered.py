from collections.abc import Callable
from operator import itemgetter

import polars as pl
from django.http import HttpRequest

from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Block, Note, Table
from clearinghouse.pages.values import Percent, Sourced
from margin.runs.models import MarginRun
from margin.runs.workings.cells import Cells, Row, money

COUNTED = {
    "all": "purchases and sales",
    "none": "purchases",
    "foreign_unpaid": "purchases, and its foreign clients' sales that are not paid in",
}
LEFT_OUT = {"other_sales": "other sales", "direct_amount": "direct settlement", "exempt_amount": "exempt"}


def summary(market: Market) -> Cells:
    return {
        "Purchases": money(market, "purchases"),
        "Sales that count": money(market, "counted_sales"),
        "Left out": lambda row: _left_out(market, row),
        "Exposure": money(market, "exposure"),
        "Free limit": lambda row: market.money(row["free_limit"]),
    }


def blocks(request: HttpRequest, run: MarginRun, table: Callable[[str], pl.DataFrame]) -> list[Block]:
    market, rules = run.market, run.rules.tiered
    assert rules is not None
    columns: Cells = {
        "Tier": itemgetter("tier"),
        "From": money(market, "lower"),
        "Up to": lambda row: row["upper"] and market.money(row["upper"]),
        "Exposure in it": money(market, "slice"),
        "Rate": lambda row: Percent(row["rate"]),
        "Margin": money(market, "charge"),
    }
    method = (
        f"A member's exposure is the day's {COUNTED[rules.sales]}. Direct settlement, and whatever the regulator has "
        "exempted, is left out. Each slice above the free limit pays its own rate, and the sum is rounded up. "
        "Each business day starts from nothing."
    )
    rows = table("tiers").to_dicts()
    return [Table("Tiers above the free limit", columns, rows, "The exposure is within the free limit."), Note(method)]


def _left_out(market: Market, row: Row) -> Sourced:
    parts = [f"{words} {market.money(row[name]).grouped()}" for name, words in LEFT_OUT.items() if row[name]]
    return Sourced(market.money(sum(row[name] for name in LEFT_OUT)), "; ".join(parts) or "nothing")
