"""Tell outside systems of booked trades: one event for each member in a batch, not one for each trade."""

import polars as pl

from clearinghouse.feed.services import publish_each
from clearinghouse.files.batch import Batch
from settlement.trades.models import SIDES

NAMED = 100


def announce(batch: Batch) -> None:
    """A member learns nothing of the other side."""

    def side(name: str) -> pl.LazyFrame:
        parties = [
            pl.col(name).alias("member"),
            pl.col(f"{name}_id").alias("id"),
            pl.col(f"{name}_clearer_id").alias("by"),
        ]
        return batch.rows.lazy().group_by(parties).agg(pl.col("trade_id").head(NAMED + 1), sides=pl.len())

    members = (
        pl.concat(map(side, SIDES))
        .group_by("member", "id", "by")
        .agg(pl.col("trade_id").explode().unique().sort(), pl.sum("sides"))
        .sort("member")
        .collect()
    )
    common = {"booked_date": batch.market.booking_date}
    events = (
        ((pk, clearer), {"member": code, "sides": sides, "trade_ids": ids if len(ids) <= NAMED else None, **common})
        for code, pk, clearer, ids, sides in members.rows()
    )
    publish_each(batch.market, "trades.booked", batch.stamp, events)
