from datetime import date

import polars as pl

from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.reports.registry import report
from members import queries


@report("members", "Each member's status, with the reasons for any suspension")
def members(market: Market, day: date | None, viewer: Viewer) -> pl.DataFrame:
    reasons = queries.suspension_reasons(market, day)
    rows = [
        (
            member.code,
            member.name,
            member.type,
            member.clearer and member.clearer.code,
            queries.status_of(reasons[member.pk]),
            "; ".join(reasons[member.pk]),
        )
        for member in queries.visible_members(market, viewer, day).select_related("clearer")
    ]
    columns = ["member", "name", "type", "clearer", "status", "reasons"]
    return pl.DataFrame(rows, schema=dict.fromkeys(columns, pl.String), orient="row")
