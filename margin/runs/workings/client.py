from collections.abc import Callable
from operator import itemgetter

import polars as pl
from django.http import HttpRequest

from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Block, Note, Table, paged
from clearinghouse.pages.values import Sourced
from margin.runs.models import MarginRun
from margin.runs.workings import cells
from margin.runs.workings.cells import Cells, Row, money

METHOD = (
    "Initial margin is the margined quantity × price × rate, rounded up. The result is the line's profit or loss at "
    "that price, leaving out stock that was sold and is already pre-validated. Variation margin is the account's net "
    "loss, rounded up. A failed quantity bears fails margin in place of initial margin. Nothing offsets between "
    "accounts."
)


def summary(market: Market) -> Cells:
    return {
        "Lines": itemgetter("lines"),
        "Result": money(market, "result"),
        "Initial margin": money(market, "initial_margin"),
        "Variation margin": money(market, "variation_margin"),
        "Fails margin": money(market, "fails_margin"),
    }


def blocks(request: HttpRequest, run: MarginRun, table: Callable[[str], pl.DataFrame]) -> list[Block]:
    market = run.market
    columns: Cells = {
        "Symbol": itemgetter("symbol"),
        "Trade date": itemgetter("trade_date"),
        "Bought": itemgetter("bought"),
        "Sold": itemgetter("sold"),
        "Margined": lambda row: Sourced(
            row["gross_quantity"] + row["net_quantity"] + row["failed_quantity"], row["rule"]
        ),
        "Price": cells.price,
        "Rate": cells.rate,
        "Initial margin": money(market, "initial_margin"),
        "Fails margin": money(market, "fails_margin"),
        "Result": lambda row: _result(market, row),
    }
    largest_first = table("lines").sort("initial_margin", descending=True, maintain_order=True)
    return [Table("Lines", columns, paged(request, largest_first)), Note(METHOD)]


def _result(market: Market, row: Row) -> object:
    result, riskless = market.money(row["result"]), row["riskless_quantity"]
    return Sourced(result, f"without {riskless:,} pre-validated") if riskless else result
