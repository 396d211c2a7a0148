"""The services are imported late, because they bring polars with them and most commands need none of this."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp

if TYPE_CHECKING:
    import polars as pl

    from margin.runs.queries import Standing


def count_trades(market: Market, stamp: Stamp, trades: "pl.DataFrame", **_: Any) -> None:
    from margin.limits.services import caps, closing, totals

    clearer_ids = totals.add_trades(market, trades)
    closing.fill(market, trades, stamp)
    caps.follow(market, clearer_ids, stamp)


def follow_cover(market: Market, stamp: Stamp, standings: Sequence["Standing"], **_: Any) -> None:
    from margin.limits.services import caps, deposits

    deposits.note(market, standings)
    caps.follow_collateral(market, stamp)


def follow_members(market: Market, stamp: Stamp, **_: Any) -> None:
    from margin.limits.services import closing, limits

    closing.cancel_under_former_clearers(market, stamp)
    limits.end_former_ties(market, stamp)


def follow_inputs(market: Market, stamp: Stamp, **_: Any) -> None:
    from margin.limits.services import weighing

    if weighing.is_needed(market):
        jobs.enqueue("reweigh_totals", market, stamp)
