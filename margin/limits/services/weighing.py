"""Totals rest on risk weights and on what counts as exposure. When either changes, they are made again."""

from decimal import Decimal

from django.db import transaction

from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.verification import one_moment
from margin.limits import queries, recount
from margin.limits.calculations import ZERO
from margin.limits.models import Listing, RiskWeight
from margin.limits.services import totals
from margin.rates.queries import rates_in_force


def is_needed(market: Market) -> bool:
    return queries.checks_margin(market) or queries.has_limits(market)


def follow(market: Market) -> None:
    """Look first, so that orders and trades have to wait only if something has really changed."""
    with one_moment():
        market = Market.objects.get(pk=market.pk)
        outdated = _wanted_weights(market) != totals.weights(market) or _exposure_has_moved(market)
    if outdated:
        with transaction.atomic():
            reweigh(lock_day(market, exclusive=True))


def reweigh(market: Market) -> None:
    """Needs the exclusive day lock. Amounts bought and sold are left alone, so `verify` would still see a drift."""
    wanted = _wanted_weights(market)
    if changed := wanted != totals.weights(market):
        RiskWeight.objects.filter(instrument__market=market).delete()
        RiskWeight.objects.bulk_create(RiskWeight(instrument_id=pk, weight=weight) for pk, weight in wanted.items())
    if changed or queries.checks_margin(market):
        pairs = recount.side_by_side(market, market.booking_date)
        totals.add({key: counted.minus(kept)._replace(bought=ZERO, sold=ZERO) for key, kept, counted in pairs})


def _wanted_weights(market: Market) -> dict[int, Decimal]:
    """A listing's own weight, or else the margin rate. A market with no limits is spared the work."""
    if not queries.has_limits(market):
        return {}
    own = Listing.objects.filter(instrument__market=market).exclude(risk_weight=None)
    rates = rates_in_force(market, day=market.booking_date).select("instrument_id", "rate")
    return dict(rates.rows()) | dict(own.values_list("instrument", "risk_weight"))


def _exposure_has_moved(market: Market) -> bool:
    pairs = recount.side_by_side(market, market.booking_date) if queries.checks_margin(market) else ()
    return any(kept.exposure != counted.exposure for _, kept, counted in pairs)
