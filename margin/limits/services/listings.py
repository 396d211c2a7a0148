"""What follows from a change in how securities trade."""

from django.db.models import Q

from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.limits import queries
from margin.limits.groups import rules_of
from margin.limits.models import Order
from margin.limits.services import closing, weighing


def follow(market: Market, stamp: Stamp) -> None:
    """Needs the exclusive day lock."""
    withdraw_short_sales(market, stamp)
    if queries.has_limits(market):
        weighing.reweigh(market)


def withdraw_short_sales(market: Market, stamp: Stamp) -> None:
    """Cancel those that are no longer allowed. Needs the exclusive day lock."""
    if rules_of(market).limits.short_selling:
        barred = Q(instrument__listing__short_selling=False)
    else:
        barred = ~Q(instrument__listing__short_selling=True)
    closing.cancel(market, Order.objects.filter(barred, short=True), Order.Cause.SHORT_SALE, stamp)
