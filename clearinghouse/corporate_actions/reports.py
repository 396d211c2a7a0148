from datetime import date

import polars as pl

from clearinghouse import frames
from clearinghouse.access import Viewer
from clearinghouse.corporate_actions.queries import actions_of
from clearinghouse.markets.models import Market
from clearinghouse.reports.registry import report


@report("splits", "Splits and bonus issues, with those announced")
def splits(market: Market, day: date | None, viewer: Viewer) -> pl.DataFrame:
    actions = viewer.restrict(actions_of(market)).order_by("ex_date", "instrument__symbol", "type")
    return frames.read(
        actions.filter(ex_date__lte=day) if day else actions,
        symbol=("instrument__symbol", pl.String),
        type=pl.String,
        ex_date=pl.Date,
        new_shares=pl.Int64,
        old_shares=pl.Int64,
        cancelled=pl.Boolean,
    )
