"""The explanation of margin, as staff and the member both see it."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl
from django.http import Http404, HttpRequest

from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.money import Money
from clearinghouse.pages.blocks import Facts, Figures, Note, Page, Table, paged
from clearinghouse.pages.values import Link, Percent, Sourced, Status, text
from margin.runs import explanation
from margin.runs.models import MarginRun
from margin.runs.queries import Standing

Row = dict[str, Any]

METHOD = (
    "Initial margin is the margined quantity × price × rate, rounded up. The result is the line's profit or loss at "
    "that price, leaving out stock that was sold and is already pre-validated. Variation margin is the account's net "
    "loss, rounded up. Nothing offsets between accounts."
)


def headline(standing: Standing, explained_at: str = "") -> Figures:
    cover, money = standing.cover, standing.member.market.money
    return Figures(
        {
            "Initial margin": money(standing.figures.initial_margin),
            "Variation margin": money(standing.figures.variation_margin),
            "Total margin": Link(cover.margin, explained_at) if explained_at else cover.margin,
            "Net collateral": cover.holdings.net,
            **({"Shortfall": cover.shortfall} if cover.shortfall else {"Surplus": cover.surplus}),
        }
    )


def source_of(run: MarginRun) -> str:
    return (
        f"From run {run.pk}, made on {text(run.market.local(run.at))} for the business date {text(run.business_date)}."
    )


def accounts(
    request: HttpRequest, run: MarginRun, rows: pl.DataFrame, url_of: Callable[[int], str], links: Sequence[Link] = ()
) -> Table:
    columns = {
        "Account": lambda row: Link(_account_name(row), url_of(row["account_id"])),
        "Member": lambda row: row["member"],
        "Lines": lambda row: row["lines"],
        "Result": _money(run.market, "result"),
        "Initial margin": _money(run.market, "initial_margin"),
        "Variation margin": _money(run.market, "variation_margin"),
        "Total margin": _money(run.market, "total_margin"),
    }
    return Table(
        "Margin by account", columns, paged(request, rows), "No open trade needs margin.", links, source_of(run)
    )


def account_page(request: HttpRequest, run: MarginRun, viewer: Viewer, account_id: int) -> Page:
    """One account: its totals, which are one row unless it has changed clearer, and its lines."""
    totals = explanation.accounts(run, viewer, account_id=account_id)
    if totals.is_empty():
        raise Http404
    market = run.market
    facts = [
        Facts(
            {
                "Account": _account_name(row),
                "Member": row["member"],
                "Clearer": row["clearer"],
                "Initial margin": market.money(row["initial_margin"]),
                "Result": market.money(row["result"]),
                "Variation margin": market.money(row["variation_margin"]),
            }
        )
        for row in totals.to_dicts()
    ]
    columns = {
        "Symbol": lambda row: row["symbol"],
        "Trade date": lambda row: row["trade_date"],
        "Bought": lambda row: row["bought"],
        "Sold": lambda row: row["sold"],
        "Margined": lambda row: Sourced(row["gross_quantity"] + row["net_quantity"], row["rule"]),
        "Price": _price,
        "Rate": _rate,
        "Initial margin": _money(market, "initial_margin"),
        "Result": lambda row: _result(market, row),
    }
    lines = explanation.lines(run, viewer, account_id=account_id)
    largest_first = paged(request, lines.sort("initial_margin", descending=True, maintain_order=True))
    table = Table("Lines", columns, largest_first, note=source_of(run))
    return Page("Margin of an account", [*facts, table, Note(METHOD)])


def _account_name(row: Row) -> str:
    return str(row["account"] or "(omnibus)")


def _money(market: Market, column: str) -> Callable[[Row], Money]:
    return lambda row: market.money(row[column])


def terms(instrument: Row) -> dict[str, object]:
    return {"Margin price": instrument["price"] and _price(instrument), "Margin rate": _rate(instrument)}


def _result(market: Market, row: Row) -> object:
    result, riskless = market.money(row["result"]), row["riskless_quantity"]
    return Sourced(result, f"without {riskless:,} pre-validated") if riskless else result


def _rate(row: Row) -> Sourced:
    return Sourced(Percent(row["rate"]), row["rate_source"])


def _price(row: Row) -> Sourced:
    source: list[object] = [row["price_source"]]
    if row["price_stale"]:
        source += ["of", row["price_date"], Status("stale")]
    if row["accrued"]:
        source += ["+ interest of", row["accrued"]]
    if row["multiplier"] != 1:
        source += ["×", row["multiplier"]]
    return Sourced((row["price"] + row["accrued"]) * row["multiplier"], source)
