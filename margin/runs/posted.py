"""The trades that feeds have posted since a run. A process reads each of them once, and keeps it until the next run.

Every function here needs the market's margin lock.
"""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl
from django.db import transaction

from clearinghouse import frames
from clearinghouse.markets.models import Market
from margin.engines.inputs import trade_schema
from margin.runs import cleared
from margin.runs.models import MarginRun, ProvisionalLoad

MOST_CHUNKS = 64
"""A frame that grows a trade at a time is slow to search, so its pieces are joined when there are this many."""


@dataclass(frozen=True)
class Held:
    run_id: int
    last: int
    """The id of the last `ProvisionalLoad` that has been read."""
    trades: pl.DataFrame


_by_market: dict[int, Held] = {}


def add(run: MarginRun, load_ids: Collection[int]) -> None:
    ProvisionalLoad.objects.bulk_create(ProvisionalLoad(run=run, load_id=pk) for pk in load_ids)


def since(run: MarginRun, market: Market) -> pl.DataFrame:
    """The CCP-cleared trades of the loads added. One that was posted during the run may be in its snapshot too."""
    held = _by_market.get(market.pk)
    if held is None or held.run_id != run.pk:
        held = Held(run.pk, 0, pl.DataFrame(schema=trade_schema(market.places)))
    unread = frames.read(run.provisional_loads.filter(pk__gt=held.last), id=pl.Int64, load_id=pl.Int64)
    if unread.is_empty():
        return held.trades
    theirs = cleared.booked_on(market, run.business_date, load__among=unread["load_id"])
    trades = pl.concat([held.trades, theirs], rechunk=False)
    now = Held(run.pk, max(unread["id"]), trades.rechunk() if trades.n_chunks() > MOST_CHUNKS else trades)
    transaction.on_commit(lambda: _by_market.update({market.pk: now}))
    return now.trades
