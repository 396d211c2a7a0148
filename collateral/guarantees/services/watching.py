"""Reminders, expiry, and the two suspensions that guarantees cause. Each function is safe to repeat."""

from clearinghouse import locks
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral.guarantees import letters, queries
from collateral.guarantees.services import history
from members.models import Suspension
from members.services.suspensions import suspend_exactly


def review(market: Market, stamp: Stamp) -> int:
    """Bring suspensions and notices up to date, and return the number of notices. Needs `history.lock`."""
    match_suspensions(market, stamp)
    sent = 0
    for guarantee in market.guarantees.to_be_renewed().select_related("member", "issuer").order_by("pk"):
        notice = queries.deadlines(market, guarantee).notice(market.business_date)
        this_term = guarantee.events.filter(expiry_date=guarantee.expiry_date)
        if notice and not this_term.filter(kind=notice.kind, business_date__gte=notice.since).exists():
            history.record(
                market, guarantee, notice.kind, stamp, letter=letters.notice(market, guarantee, notice.kind, stamp)
            )
            sent += 1
    return sent


def match_suspensions(market: Market, stamp: Stamp) -> None:
    """Needs the day lock."""
    locks.hold(locks.Lock.SUSPENSIONS, market.pk)
    held = list(market.guarantees.held().select_related("member", "issuer"))
    expiring = {
        guarantee.member_id
        for guarantee in held
        if not guarantee.replaced_by_id and queries.deadlines(market, guarantee).suspends(market.business_date)
    }
    suspend_exactly(market, Suspension.Reason.GUARANTEE_EXPIRING, expiring, stamp)

    unbacked = set()
    if market.rules.guarantees.needed_for_trading_members:
        backed = {guarantee.member_id for guarantee in held if queries.worth(market, guarantee)}
        trading = market.members.filter(clearer__isnull=False, ended_date=None)
        unbacked = set(trading.exclude(clearer__in=backed).values_list("pk", flat=True))
    suspend_exactly(market, Suspension.Reason.NO_GUARANTEE, unbacked, stamp)
