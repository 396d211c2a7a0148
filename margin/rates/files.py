"""The `margin_rates` file."""

import polars as pl

from clearinghouse import frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.markets.files import look_up_symbols
from margin.rates import queries, services

COLUMNS = [Column("symbol", types.CODE, required=True), Column("rate", types.RATE, required=True)]


def _stored(batch: Batch) -> pl.DataFrame:
    stored = queries.overrides_in_force(batch.market)
    return frames.read(stored, **batch.columns_at(COLUMNS, {"symbol": "instrument__symbol"}))


def _store(batch: Batch) -> None:
    services.override_rates(batch.market, dict(batch.rows.select("instrument_id", "rate").rows()), batch.stamp)


kinds.add(
    Kind(
        "margin_rates",
        COLUMNS,
        key=["symbol"],
        stored=_stored,
        check=look_up_symbols,
        store=_store,
        rank=50,
        correctable=True,
        exclusive=True,
        desk=roles.RISK,
    )
)
