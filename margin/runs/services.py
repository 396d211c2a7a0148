"""Calculate margin and store it. Every function here needs the market's day lock and its margin lock."""

from datetime import date

from clearinghouse import frames
from clearinghouse.audit import services as audit
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral import blocking
from margin import engines
from margin.engines import futures
from margin.rates import publishing
from margin.runs import inputs, queries
from margin.runs.models import (
    MarginRun,
    MemberMargin,
    ProvisionalChange,
    ProvisionalLoad,
    ProvisionalPrice,
    TradeSnapshot,
)
from margin.runs.queries import Standing


def run_margin(market: Market, trigger: str, stamp: Stamp) -> tuple[MarginRun, list[Standing]]:
    """Calculate every account from a snapshot, and keep both."""
    counts, settling_from = inputs.still_open(market)
    snapshots = [_snapshot(market, day, count) for day, count in counts.items()]
    read = inputs.around(market, {kept.booked_date: frames.recall(kept.sha256) for kept in snapshots}, settling_from)
    result = engines.calculate(read)
    run = MarginRun.objects.create(
        market=market,
        business_date=read.day,
        next_date=read.next_day,
        trigger=trigger,
        at=stamp.at,
        by=stamp.by,
        rulebook_version=market.version_on(market.business_date),
        settling_from=settling_from,
        results_sha256=frames.keep(result.accounts),
        **{f"{name}_sha256": frames.keep(getattr(read, name)) for name in MarginRun.INPUTS},
    )
    run.trade_snapshots.set(snapshots)
    for replaced in (ProvisionalChange, ProvisionalLoad, ProvisionalPrice):
        replaced.objects.filter(run__market=market).delete()
    standings = _store_members(market, run, result)
    publishing.publish(market, read.day, read.instruments, stamp)
    audit.record(stamp, "margin.calculated", market, run, results=run.results_sha256)
    return run, standings


def _snapshot(market: Market, booked_date: date, count: int) -> TradeSnapshot:
    if kept := inputs.snapshot_of(market, booked_date, count):
        return kept
    trades = inputs.cleared_trades(market, booked_date)
    return TradeSnapshot.objects.create(
        market=market, booked_date=booked_date, count=trades.height, sha256=frames.keep(trades)
    )


def _store_members(market: Market, run: MarginRun, result: engines.Result) -> list[Standing]:
    figures = queries.figures_by_clearer(result.members)
    for clearer_id, on_futures in futures.totals(result.accounts).items():
        figures[clearer_id] |= on_futures
    rows = [MemberMargin(run=run, member=member, **figures.get(member.pk, {})) for member in market.members.clearing()]
    blocking.freeze(market)
    standings = queries.against_collateral(market, rows)
    MemberMargin.objects.bulk_create(standing.figures for standing in standings)
    return standings
