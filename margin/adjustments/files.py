"""The `custodian_notices` file."""

import polars as pl

from clearinghouse import frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from margin.adjustments.models import CustodianNotice
from margin.adjustments.services import custodians

COLUMNS = [
    Column("reference", types.CODE, required=True),
    Column("trade_id", types.CODE, required=True),
    Column("side", types.Choice(CustodianNotice.Side.values), required=True),
    Column("status", types.Choice(CustodianNotice.Status.values), default="rejected"),
    Column("reason", types.NAME),
]


def _stored(batch: Batch) -> pl.DataFrame:
    stored = CustodianNotice.objects.filter(market=batch.market, reference__among=batch.rows["reference"])
    return frames.read(stored, **batch.columns_at(COLUMNS, {"trade_id": "trade__trade_id"}))


def _check(batch: Batch) -> None:
    sides = custodians.sides(batch.market, batch.rows["trade_id"].unique())
    batch.rows = batch.rows.join(sides, on=["trade_id", "side"], how="left", maintain_order="left")
    batch.reject(pl.col("trade_pk").is_null(), "trade_id", "No trade has this id. Load the trade first.")
    batch.reject(pl.col("fault").is_not_null(), "side", pl.col("fault"))


def _store(batch: Batch) -> None:
    custodians.store(batch.market, batch.rows.sort("row"), batch.stamp, live=batch.live)


kinds.add(
    Kind(
        "custodian_notices",
        COLUMNS,
        key=["reference"],
        stored=_stored,
        check=_check,
        store=_store,
        rank=95,
        feeds=roles.FEED | roles.DEPOSITORY,
    )
)
