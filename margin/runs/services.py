"""Calculate margin and store it. Every function here needs the market's day lock and its margin lock."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.audit import services as audit
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral import blocking
from margin.rates.queries import rates_in_force
from margin.runs import calculations, inputs, queries
from margin.runs.models import MarginRun, MemberMargin, ProvisionalChange, TradeSnapshot
from margin.runs.queries import Standing
from settlement.positions.queries import open_trades

PARTS = ["initial_margin", "variation_margin"]


def run_margin(market: Market, trigger: str, stamp: Stamp) -> tuple[MarginRun, list[Standing]]:
    """Calculate every account from a snapshot, and keep both."""
    still_open = open_trades(market)
    snapshots = [_snapshot(market, day, count) for day, count in still_open.counts.items()]
    settling_from = still_open.settling_from
    if not market.is_closing:  # a trade that settles today may have arrived since the count
        settling_from = min(settling_from, market.business_date)
    trades = inputs.open_in(market, snapshots, settling_from)
    exact.require_summable(trades.select("quantity").collect().to_series())
    instruments, dvp = inputs.instruments(market, rates_in_force(market)), inputs.dvp_accounts(market)
    results = calculations.accounts(calculations.Inputs(trades, instruments, dvp["id"], market.places))
    run = MarginRun.objects.create(
        market=market,
        business_date=market.business_date,
        trigger=trigger,
        at=stamp.at,
        by=stamp.by,
        rulebook_version=market.version_on(market.business_date),
        settling_from=settling_from,
        instruments_sha256=frames.keep(instruments),
        dvp_accounts_sha256=frames.keep(dvp),
        results_sha256=frames.keep(results),
    )
    run.trade_snapshots.set(snapshots)
    ProvisionalChange.objects.filter(run__market=market).delete()
    standings = _store_members(market, run, results)
    audit.record(stamp, "margin.calculated", market, run, results=run.results_sha256)
    return run, standings


def update_accounts(market: Market, run: MarginRun, account_ids: Iterable[int]) -> None:
    """Recalculate a few accounts, and store how each differs from the run."""
    ids = pl.Series(sorted(account_ids), dtype=pl.Int64)
    chosen = pl.col("account_id").is_in(ids.implode())
    now = calculations.accounts(inputs.of_accounts(run, market, ids), chosen)
    then = frames.recall(run.results_sha256).filter(chosen).with_columns(-pl.col(PARTS)).collect()
    changes = pl.concat([now, then]).group_by("clearer_id", "account_id").agg(pl.sum(*PARTS))
    frames.upsert(ProvisionalChange, changes.with_columns(run_id=run.pk), key=["run_id", "clearer_id", "account_id"])


def _snapshot(market: Market, booked_date: date, count: int) -> TradeSnapshot:
    kept = TradeSnapshot.objects.filter(market=market, booked_date=booked_date, count=count).first()
    if kept:
        return kept
    trades = inputs.cleared_trades(market, booked_date)
    return TradeSnapshot.objects.create(
        market=market, booked_date=booked_date, count=trades.height, sha256=frames.keep(trades)
    )


def _store_members(market: Market, run: MarginRun, results: pl.DataFrame) -> list[Standing]:
    sums = results.group_by("clearer_id").agg(pl.sum(*PARTS)).rows_by_key("clearer_id", named=True, unique=True)
    nothing = dict.fromkeys(PARTS, market.money(0).amount)
    rows = [
        MemberMargin(run=run, member=member, **sums.get(member.pk, nothing)) for member in market.members.clearing()
    ]
    blocking.freeze(market)
    standings = queries.against_collateral(market, rows)
    MemberMargin.objects.bulk_create(standing.figures for standing in standings)
    return standings
