"""From margin to its consequences: collateral blocked, calls and suspensions, all in one transaction."""

from collections.abc import Sequence

from django.db import transaction

from clearinghouse import locks
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp
from collateral import blocking
from collateral.models import StaleMark
from margin.calls import services as calls
from margin.runs import queries
from margin.runs import services as runs
from margin.runs.models import MarginRun
from margin.runs.queries import Standing
from members.models import Suspension
from members.services.suspensions import suspend_exactly


@transaction.atomic(savepoint=False)
def run_and_check_cover(market: Market, trigger: str, stamp: Stamp) -> list[Standing]:
    """Make a kept run, and act on it."""
    market = _lock(market)
    marks = blocking.due_marks(market)
    run, standings = runs.run_margin(market, trigger, stamp)
    _act_on(market, standings, marks, stamp, new_run=run)
    return standings


@transaction.atomic
def refresh(market: Market, stamp: Stamp) -> None:
    """Catch up with whatever has changed, doing no more than that needs."""
    market = _lock(market)
    marks, run = blocking.due_marks(market), queries.latest_run(market)
    if run is None or run.business_date != market.business_date or any(mark.account_ids is None for mark in marks):
        run_and_check_cover(market, MarginRun.Trigger.NEW_DATA, stamp)
        return
    if marks:
        runs.update_accounts(market, run, {account for mark in marks for account in mark.account_ids or ()})
    blocking.freeze(market)
    standings = queries.standings(market)
    short, called = {s.member.pk for s in standings if s.cover.to_pay}, set(calls.open_calls(market))
    # Provisional figures alone neither raise a call nor close one.
    if short - called or (called - short and run.provisional_changes.exists()):
        run_and_check_cover(market, MarginRun.Trigger.NEW_DATA, stamp)
    else:
        _act_on(market, standings, marks, stamp, new_run=None)


def _lock(market: Market) -> Market:
    market = lock_day(market)
    locks.hold(locks.Lock.MARGIN, market.pk)
    return market


def _act_on(
    market: Market, standings: Sequence[Standing], seen: Sequence[StaleMark], stamp: Stamp, *, new_run: MarginRun | None
) -> None:
    blocking.require({standing.member.pk: standing.cover for standing in standings}, seen)
    short = {standing.member.pk for standing in standings if standing.cover.shortfall}
    suspend_exactly(market, Suspension.Reason.MARGIN_SHORTFALL, short, stamp)
    calls.follow_cover(market, standings, stamp, new_run=new_run)
