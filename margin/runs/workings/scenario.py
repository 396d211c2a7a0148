from collections.abc import Callable
from operator import itemgetter
from urllib.parse import urlencode

import polars as pl
from django.http import HttpRequest

from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Block, Note, Table, paged
from clearinghouse.pages.values import Link, Percent, Sourced, Status, text
from margin.runs.models import MarginRun
from margin.runs.workings import cells
from margin.runs.workings.cells import Cells, Row, money

POINTS = {1: "0", 3: "+⅓", 5: "−⅓", 7: "+⅔", 9: "−⅔", 11: "+1", 13: "−1", 15: "+2", 16: "−2"}
"""The move at each point that is shown. Up to 14, an even point equals the one before it."""
SETS_NOTE = (
    "S0 settles today or is overdue, S1 on the next business day, and S2 later. The account's margin is the highest "
    "total, or the minimum if that is more. Choose a set to see its arrays and spreads."
)


def summary(market: Market) -> Cells:
    return {
        "Positions": itemgetter("positions"),
        "Set by": lambda row: row["binds"] if row["binds"].startswith("S") else "The minimum",
        "Initial margin": money(market, "initial_margin"),
        "Variation margin": money(market, "variation_margin"),
        "Add-ons": lambda row: _add_ons(market, row),
    }


def blocks(request: HttpRequest, run: MarginRun, table: Callable[[str], pl.DataFrame]) -> list[Block]:
    market, rules, sets = run.market, run.rules.scan, table("sets")
    shown = request.GET.get("set", "")
    if shown not in sets["set"]:
        shown = sets.filter("highest")["set"][0]
    commodities = table("commodities").filter(set=shown).sort("scanning_risk", descending=True, maintain_order=True)
    spreads = table("spreads").filter(set=shown)
    joined = spreads.with_columns(commodity=pl.format("Spread {}", "spread"))
    positions = table("arrays").sort("scanning_risk", descending=True, maintain_order=True)
    in_the_set = positions.filter(pl.col("bucket").is_in(shown.split("+")))
    arrays_note = (
        f"Losses in {market.currency}, and gains as negatives, at each of the 16 points. A move is a share of the "
        f"range. Points 15 and 16 count at {text(Percent(rules.extreme_weight))}."
    )
    method = (
        f"Initial margin is net × {text(Percent(rules.offset_limit))} + gross × {text(Percent(1 - rules.offset_limit))}"
        ", rounded up. Gross adds up each position's own scanning risk. Net adds up the combined commodities', less "
        "the spreads' credits. Variation margin is the loss at the margin price, and a profit lowers the total. The "
        f"minimum is {market.money(rules.minimum)}."
    )
    return [
        Table("Settlement sets", _set_columns(market), sets.to_dicts(), note=SETS_NOTE),
        Table(
            f"Spreads in {shown}",
            _spread_columns(market),
            spreads.to_dicts(),
            "No spread applies.",
        ),
        Table(
            f"Risk arrays of the combined commodities and spreads, in {shown}",
            {"Commodity": itemgetter("commodity"), **_array_columns()},
            [*commodities.to_dicts(), *joined.to_dicts()],
            note=arrays_note,
        ),
        *_concentration(market, table("concentration")),
        Table(f"Positions in {shown}", _position_columns(market), paged(request, in_the_set)),
        Table(
            "Their risk arrays",
            {"Position": _position, **_array_columns()},
            paged(request, in_the_set),
            note=arrays_note,
        ),
        Note(method),
    ]


def _add_ons(market: Market, row: Row) -> object:
    named = {"concentration": "concentration", "rolled_over": "rolled over", "top_up": "up to the minimum"}
    parts = "; ".join(words for name, words in named.items() if row[name])
    return Sourced(market.money(row["add_on"]), parts) if parts else market.money(0)


def _set_columns(market: Market) -> Cells:
    def name(row: Row) -> list[object]:
        link = Link(row["set"], "?" + urlencode({"set": row["set"]}))
        return [link, Status("highest")] if row["highest"] else [link]

    return {
        "Set": name,
        "Gross": money(market, "gross"),
        "Spread credits": money(market, "credit"),
        "Net": money(market, "net"),
        "Initial margin": money(market, "initial_margin"),
        "Variation margin": money(market, "variation_margin"),
        "Concentration": money(market, "concentration"),
        "Rolled over": money(market, "rolled_over"),
        "Total": money(market, "total"),
    }


def _spread_columns(market: Market) -> Cells:
    return {
        "Spread": itemgetter("spread"),
        "Legs": itemgetter("legs"),
        "Gain allowance": lambda row: Percent(row["gain_allowance"]),
        "Risk apart": money(market, "risk_apart"),
        "Risk together": money(market, "scanning_risk"),
        "Credit": money(market, "credit"),
    }


def _array_columns() -> Cells:
    points = {
        f"{move} ({number}{f', {number + 1}' if number < 15 else ''})": itemgetter(f"point_{number}")
        for number, move in POINTS.items()
    }
    return {"Scanning risk": itemgetter("scanning_risk"), **points}


def _position(row: Row) -> Sourced:
    return Sourced(f"{row['symbol']}, {row['bucket']}", row["trade_date"])


def _position_columns(market: Market) -> Cells:
    return {
        "Symbol": lambda row: Sourced(row["symbol"], row["commodity"]),
        "Trade date": itemgetter("trade_date"),
        "Settles": lambda row: Sourced(row["settlement_date"], row["bucket"]),
        "Net quantity": itemgetter("quantity"),
        "Net cash": money(market, "cash"),
        "Price": cells.price,
        "Range": lambda row: (
            cells.rate(row) if row["nominal_range"] is None else Sourced(row["nominal_range"], "nominal")
        ),
        "Scanning risk": money(market, "scanning_risk"),
        "Result": money(market, "result"),
    }


def _concentration(market: Market, rows: pl.DataFrame) -> list[Block]:
    columns: Cells = {
        "Symbol": itemgetter("symbol"),
        "Net quantity": itemgetter("quantity"),
        "Tier": itemgetter("tier"),
        "Quantity in it": itemgetter("slice"),
        "Rate": lambda row: Percent(row["rate"]) if row["basis"] == "percent" else Sourced(row["rate"], "a unit"),
        "Add-on": money(market, "charge"),
    }
    charged = rows.filter(pl.col("charge").max().over("symbol") > 0)
    return [Table("Concentration", columns, charged.to_dicts())] if charged.height else []
