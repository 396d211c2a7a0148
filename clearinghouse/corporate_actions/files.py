"""The `corporate_actions` file."""

import polars as pl

from clearinghouse import events, frames, roles
from clearinghouse.corporate_actions.models import CorporateAction
from clearinghouse.corporate_actions.queries import actions_of
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.markets.files import look_up_symbols

DESK = roles.OPERATIONS | roles.RISK
SPLITTABLE = ["equity", "fund"]
MOST_SHARES = 10**6
SHARES = types.Number(0, most=MOST_SHARES)
COLUMNS = [
    Column("symbol", types.CODE, required=True),
    Column("type", types.Choice(CorporateAction.Type.values), required=True),
    Column("ex_date", types.DAY, required=True),
    Column("new_shares", SHARES, required=True),
    Column("old_shares", SHARES, required=True),
    types.flag("cancelled"),
]


def _stored(batch: Batch) -> pl.DataFrame:
    return frames.read(actions_of(batch.market), **batch.columns_at(COLUMNS, {"symbol": "instrument__symbol"}))


def _check(batch: Batch) -> None:
    look_up_symbols(batch)
    batch.reject(
        ~pl.col("instrument_type").is_in(SPLITTABLE),
        "symbol",
        "Only shares and fund units split or get a bonus.",
    )
    batch.reject(
        (pl.col("type") == "split") & (pl.col("new_shares") == pl.col("old_shares")),
        "new_shares",
        "This split changes nothing. If one share becomes two, give 2 new_shares and 1 old_shares.",
    )


def _store(batch: Batch) -> None:
    rows = batch.rows.select("instrument_id", *(column.name for column in COLUMNS[1:]))
    frames.upsert(CorporateAction, rows, key=["instrument_id", "ex_date", "type"])
    changed = rows.select("instrument_id", date="ex_date")
    events.prices_loaded.send(CorporateAction, market=batch.market, stamp=batch.stamp, batch=batch, changed=changed)
    events.margin_inputs_changed.send(CorporateAction, market=batch.market, stamp=batch.stamp)


kinds.add(
    Kind(
        "corporate_actions",
        COLUMNS,
        key=["symbol", "type", "ex_date"],
        stored=_stored,
        check=_check,
        store=_store,
        rank=35,
        desk=DESK,
        correctable=True,
    )
)
