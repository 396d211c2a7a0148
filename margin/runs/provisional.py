"""Between runs: recalculate the accounts that a trade touches, and the holders of a symbol whose price has jumped.

Every function here needs the market's day lock and its margin lock.
"""

from collections.abc import Sequence

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.audit import services as audit
from clearinghouse.markets.models import Market
from clearinghouse.markets.prices import PRICE
from clearinghouse.money import PRICE_PLACES, RATE_PLACES
from clearinghouse.stamps import Stamp
from collateral.models import StaleMark
from margin import engines
from margin.engines import PARTS, futures
from margin.runs import inputs, posted
from margin.runs.models import MarginRun, ProvisionalChange, ProvisionalPrice

MOST_HOLDERS = 5000
"""With more than this, a full run is the quicker way to reach them all."""


def update(market: Market, run: MarginRun, marks: Sequence[StaleMark], stamp: Stamp) -> bool:
    """Store how the accounts concerned now differ from the run. False means that a full run is needed instead."""
    traded = {account for mark in marks for account in mark.account_ids or ()}
    if not traded or (run.rules.model == "none" and max(traded) < futures.BASE):
        return True
    posted.add(run, {mark.load_id for mark in marks if mark.load_id})
    at_the_run = frames.at_hand(run.instruments_sha256)
    priced = inputs.instruments(market, at_the_run)
    ids = pl.Series(list(traded), dtype=pl.Int64)
    if (jumped := _past_threshold(run, at_the_run, priced)).height:
        holders = _holders(run, jumped["instrument_id"])
        if holders.len() > MOST_HOLDERS:
            return False
        ids = pl.concat([ids, holders])
        marked = jumped.select("instrument_id", "price", run_id=run.pk)
        frames.upsert(ProvisionalPrice, marked, key=["run_id", "instrument_id"])
        prices = dict(jumped.select("symbol", "price").rows())
        audit.record(stamp, "margin.price_moved", market, run, prices=prices, accounts=holders.len())
    chosen = pl.col("account_id").is_in(ids.implode())
    columns = ["clearer_id", "account_id", *PARTS]
    now = engines.calculate(inputs.of_accounts(run, market, ids.unique(), priced), chosen).accounts.select(columns)
    then = frames.at_hand(run.results_sha256).filter(chosen).select(columns).with_columns(-pl.col(PARTS))
    changes = pl.concat([now, then]).group_by("clearer_id", "account_id").agg(pl.sum(*PARTS))
    run.provisional_changes.filter(account_id__among=ids).delete()
    frames.insert(ProvisionalChange, changes.with_columns(run_id=run.pk))
    return True


def _past_threshold(run: MarginRun, at_the_run: pl.DataFrame, priced: pl.DataFrame) -> pl.DataFrame:
    """The instruments that have moved by more than their type's threshold since all their holders were margined."""
    if not ("future" in run.rules.price_move or (run.rules.price_move and run.rules.reads_prices)):
        return priced.clear()
    since = frames.read(run.provisional_prices.all(), instrument_id=pl.Int64, price=PRICE)
    before = at_the_run.select("instrument_id", "price").update(since, on="instrument_id").rename({"price": "before"})
    thresholds = pl.DataFrame(
        list(run.rules.price_move.items()), {"type": pl.String(), "threshold": exact.decimal(RATE_PLACES)}, orient="row"
    )
    allowed = exact.product(pl.col("before"), pl.col("threshold"), PRICE_PLACES + RATE_PLACES)
    return (
        priced.join(before, on="instrument_id")
        .join(thresholds, on="type")
        .filter((pl.col("price") - pl.col("before")).abs() > allowed)
    )


def _holders(run: MarginRun, instrument_ids: pl.Series) -> pl.Series:
    """Those in the run, and every account that has traded since: it may have become one."""
    read, moved = inputs.of_run(run), pl.col("instrument_id").is_in(instrument_ids.implode())
    in_the_run = pl.concat(part.sides(moved).select("account_id") for part in (read, futures.segment(read)))
    since = frames.read(run.provisional_changes.all(), account_id=pl.Int64)
    return pl.concat([in_the_run.unique().collect(), since])["account_id"].unique()
