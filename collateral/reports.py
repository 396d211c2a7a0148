from datetime import date

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.reports.registry import report
from collateral import queries
from collateral.models import CollateralAccount
from members.queries import visible_members


@report("collateral", "The cash in each clearing member's collateral accounts")
def collateral(market: Market, day: date | None, viewer: Viewer) -> pl.DataFrame:
    members = visible_members(market, viewer, day).clearing()
    held = queries.holdings(market, members, until=day)
    rows = [
        (member.code, kind, market.currency, getattr(held[member.pk], kind).amount)
        for member in members
        for kind in CollateralAccount.Kind.values
    ]
    schema: frames.Schema = {
        "member": pl.String,
        "account": pl.String,
        "currency": pl.String,
        "balance": exact.decimal(market.places),
    }
    return pl.DataFrame(rows, schema=schema, orient="row")
