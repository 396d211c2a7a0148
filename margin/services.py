"""From margin to its consequences: collateral blocked, calls and suspensions, all in one transaction."""

from collections.abc import Mapping, Sequence

from django.db import transaction

from clearinghouse import events, locks
from clearinghouse.feed import services as feed
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp
from collateral import blocking
from collateral.models import StaleMark
from margin.calls import terms
from margin.calls.models import MarginCall
from margin.calls.services import following as calls
from margin.runs import provisional, queries
from margin.runs import services as runs
from margin.runs.models import MarginRun
from margin.runs.queries import Standing
from members.models import Suspension
from members.queries import suspension_reasons
from members.services.suspensions import suspend_exactly

SHORTFALL = Suspension.Reason.MARGIN_SHORTFALL


@transaction.atomic(savepoint=False)
def run_and_check_cover(market: Market, trigger: str, stamp: Stamp) -> list[Standing]:
    """Make a kept run, and act on it."""
    market = _lock(market)
    marks = blocking.due_marks(market)
    run, standings = runs.run_margin(market, trigger, stamp)
    _act_on(market, standings, marks, stamp, new_run=run)
    return standings


@transaction.atomic
def refresh(market: Market, stamp: Stamp, *, revalue: bool = True) -> None:
    """Catch up with whatever has changed, doing no more than that needs. Trades alone need no new valuation."""
    market = _lock(market)
    marks, run = blocking.due_marks(market), queries.latest_run(market)
    if run is None or not _is_current(market, run) or any(mark.account_ids is None for mark in marks):
        run_and_check_cover(market, MarginRun.Trigger.NEW_DATA, stamp)
        return
    if not provisional.update(market, run, marks, stamp):
        run_and_check_cover(market, MarginRun.Trigger.PRICE_MOVE, stamp)
        return
    blocking.freeze(market)
    standings = queries.standings(market, last_batch=not revalue)
    if _needs_a_kept_run(market, run, standings, stamp):
        run_and_check_cover(market, MarginRun.Trigger.NEW_DATA, stamp)
    else:
        _act_on(market, standings, marks, stamp, new_run=None)


@transaction.atomic
def notice_lapsed_calls(stamp: Stamp) -> None:
    """Have cover checked, once, in each market where a call's deadline or next escalation has just passed."""
    due = MarginCall.objects.open().filter(watch_at__lt=stamp.at)
    lapsed = list(due.select_for_update(skip_locked=True))
    MarginCall.objects.filter(pk__in=[call.pk for call in lapsed]).update(watch_at=None)
    for market in Market.objects.filter(pk__in={call.market_id for call in lapsed}):
        jobs.enqueue("check_cover", market, stamp)


def _needs_a_kept_run(market: Market, run: MarginRun, standings: Sequence[Standing], stamp: Stamp) -> bool:
    """Provisional figures alone neither raise a call, nor close one, nor suspend."""
    still_open = calls.open_calls(market)
    short = {standing.member.pk for standing in standings if standing.cover.to_pay}
    if calls.to_be_called(market, standings, still_open):
        return True
    if not still_open or not run.provisional_changes.exists():
        return False
    reasons = suspension_reasons(market)
    to_suspend = _to_suspend(market, standings, still_open, stamp)
    return bool(set(still_open) - short) or any(SHORTFALL not in reasons[pk] for pk in to_suspend)


def _to_suspend(
    market: Market, standings: Sequence[Standing], still_open: Mapping[int, MarginCall], stamp: Stamp
) -> set[int]:
    return {s.member.pk for s in standings if terms.suspends(market, still_open.get(s.member.pk), s, stamp.at)}


def _is_current(market: Market, run: MarginRun) -> bool:
    day = market.business_date
    same_dates = (run.business_date, run.next_date) == (day, market.calendar.add(day, 1))
    return same_dates and run.rulebook_version_id == market.version_on(day).pk


def _lock(market: Market) -> Market:
    market = lock_day(market)
    locks.hold(locks.Lock.MARGIN, market.pk)
    return market


def _act_on(
    market: Market, standings: Sequence[Standing], seen: Sequence[StaleMark], stamp: Stamp, *, new_run: MarginRun | None
) -> None:
    still_open = calls.follow_cover(market, standings, stamp, new_run=new_run)
    changed = blocking.require({standing.member.pk: standing.full_cover for standing in standings}, still_open, seen)
    feed.publish_each(market, "margin.changed", stamp, [_event(s) for s in standings if s.member.pk in changed])
    suspend_exactly(market, SHORTFALL, _to_suspend(market, standings, still_open, stamp), stamp)
    events.cover_checked.send(MarginRun, market=market, stamp=stamp, standings=standings)


def _event(standing: Standing) -> tuple[list[int], dict[str, str]]:
    member, cover = standing.member, standing.cover
    figures = {"margin": standing.full_cover.margin, "collateral": cover.collateral, "shortfall": cover.shortfall}
    return [member.pk], {"member": member.code, **{name: money.plain() for name, money in figures.items()}}
