"""Blocks about settlement that both staff and the member see."""

from collections.abc import Sequence

from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Table
from clearinghouse.pages.values import Link
from settlement.positions import queries


def obligations(market: Market, viewer: Viewer, links: Sequence[Link] = ()) -> Table:
    columns = {
        "Settlement date": lambda row: row["settlement_date"],
        "Member": lambda row: row["member"],
        "Purchases": lambda row: market.money(row["purchases"]),
        "Sales": lambda row: market.money(row["sales"]),
        "To pay": lambda row: market.money(-row["net_cash"]) if row["net_cash"] < 0 else None,
        "To receive": lambda row: market.money(row["net_cash"]) if row["net_cash"] > 0 else None,
    }
    rows = queries.obligations(market, queries.open_positions(market, None, viewer)).sort("settlement_date", "member")
    return Table("Settlement obligations", columns, rows.to_dicts(), "No trade is waiting to settle.", links)
