"""Suspensions. Each reason starts and lifts on its own, and trading members follow their clearer."""

from collections.abc import Collection

from django.db import transaction

from clearinghouse import locks
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp
from members.models import Member, Suspension
from members.queries import staff_suspension

Reason = Suspension.Reason


@transaction.atomic
def suspend(member: Member, note: str, stamp: Stamp) -> None:
    """Suspend a member by a decision of staff."""
    market = _lock(member.market)
    if staff_suspension(member):
        raise Conflict("already_suspended", f"Staff have already suspended {member}.")
    _start(market, member, Reason.STAFF_DECISION, stamp, note)
    follow_clearers(market, stamp)


@transaction.atomic
def reinstate(member: Member, note: str, stamp: Stamp) -> None:
    """Lift the suspension that staff decided on. Any other reason stays."""
    market = _lock(member.market)
    suspension = staff_suspension(member)
    if suspension is None:
        raise Conflict("not_suspended", f"Staff have not suspended {member}. Other reasons lift when their cause ends.")
    _lift(market, suspension, stamp, note)
    follow_clearers(market, stamp)


def suspend_exactly(market: Market, reason: str, member_ids: Collection[int], stamp: Stamp) -> None:
    """Have this reason in force for these members and for no others. Needs the day lock."""
    if _match(market, reason, member_ids, stamp):
        follow_clearers(market, stamp)


def follow_clearers(market: Market, stamp: Stamp) -> None:
    """Needs the day lock."""
    suspended = Suspension.objects.in_force().values("member")
    followers = market.members.filter(clearer__in=suspended).values_list("pk", flat=True)
    _match(market, Reason.CLEARER_SUSPENDED, set(followers), stamp)


def _lock(market: Market) -> Market:
    market = lock_day(market)
    locks.hold(locks.Lock.SUSPENSIONS, market.pk)
    return market


def _match(market: Market, reason: str, member_ids: Collection[int], stamp: Stamp) -> bool:
    locks.hold(locks.Lock.SUSPENSIONS, market.pk)
    in_force = Suspension.objects.in_force().filter(member__market=market, reason=reason)
    ending = list(in_force.exclude(member__in=member_ids))
    starting = list(market.members.filter(pk__in=member_ids).exclude(pk__in=in_force.values("member")))
    for suspension in ending:
        _lift(market, suspension, stamp)
    for member in starting:
        _start(market, member, reason, stamp)
    return bool(ending or starting)


def _start(market: Market, member: Member, reason: str, stamp: Stamp, note: str = "") -> None:
    member.suspensions.create(
        reason=reason, note=note, started_date=market.business_date, started_at=stamp.at, started_by=stamp.by
    )
    audit.record(stamp, "member.suspended", market, member, reason=reason, note=note)


def _lift(market: Market, suspension: Suspension, stamp: Stamp, note: str = "") -> None:
    suspension.lifted_date, suspension.lifted_at, suspension.lifted_by = market.business_date, stamp.at, stamp.by
    suspension.save()
    audit.record(stamp, "member.suspension_lifted", market, suspension.member, reason=suspension.reason, note=note)
