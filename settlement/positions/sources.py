"""The day's trades use the settlement cap, so collateral that they rely on can neither leave nor be allocated away."""

from django.db.models import Sum

from clearinghouse.money import Money
from collateral.calculations.cover import Cover
from collateral.guarantees import caps
from collateral.registry import Objection, objections
from members.models import Member
from settlement.positions.models import Position


def _settlement_cap(member: Member, cover: Cover) -> dict[str, Money]:
    """How far below zero the cap is: the day's buys − its sells − the opening cap, trading members' trades included."""
    market = member.market
    if not caps.segments(market):
        return {}
    day = market.booking_date
    traded = Position.objects.filter(market=market, booked_date=day, trade_date=day, clearer=member, cleared=True)
    used = traded.aggregate(net=Sum("bought_amount", default=0) - Sum("sold_amount", default=0))["net"]
    return {"its settlement cap": (market.money(used) - caps.split_of(member, cover).opening_cap).at_least_zero()}


objections.add(Objection("settlement_cap", _settlement_cap))
