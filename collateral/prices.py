"""What one unit of a pledged security is worth as collateral."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl

from clearinghouse.corporate_actions.calculations import Ratios, shares_from_one
from clearinghouse.markets.bonds import PAR, days_accrued
from clearinghouse.markets.models import Instrument, Market, Price
from clearinghouse.markets.prices import margin_prices
from clearinghouse.markets.rulebook.terms import WEEKDAYS
from clearinghouse.pages.values import text
from collateral.models import TheoreticalPrice


@dataclass(frozen=True)
class Quote:
    price: Decimal
    day: date
    source: str

    def __str__(self) -> str:
        return f"{self.source} of {text(self.price)} on {text(self.day)}"

    def unit_value(self, instrument: Instrument, day: date, ratios: Ratios) -> Fraction:
        """(Price + accrued interest) × multiplier. A price from before a split or bonus issue is adjusted for it."""
        price = Fraction(self.price) / shares_from_one(ratios, instrument.pk, self.day, day)
        if instrument.coupon and instrument.coupons_per_year and instrument.expiry:
            days, year = days_accrued(day, instrument.coupons_per_year, instrument.expiry, instrument.day_count)
            price += Fraction(PAR * instrument.coupon) * days / year
        return price * Fraction(instrument.multiplier)


def market_quotes(market: Market, ids: Collection[int], day: date) -> dict[int, Quote]:
    """By instrument id, the margin price of those that have one."""
    priced = margin_prices(market, day).filter(pl.col("instrument_id").is_in(list(ids))).drop_nulls("price")
    return {pk: Quote(*quote) for pk, *quote in priced["instrument_id", "price", "price_date", "price_source"].rows()}


def theoretical_quotes(ids: Collection[int], day: date) -> dict[int, Quote]:
    stored = TheoreticalPrice.objects.filter(instrument__in=ids, date__lte=day).order_by("date", "pk")
    return {row.instrument_id: Quote(row.price, row.date, "theoretical price") for row in stored}


def last_weeks_lows(market: Market, ids: Collection[int], day: date) -> Mapping[int, Sequence[Quote]]:
    """Each day's low, else its close, in the last week before this one in which the instrument has a price."""
    earlier = Price.objects.filter(date__lt=_week_start(market, day))
    latest = earlier.filter(instrument__in=ids).order_by("instrument", "-date").distinct("instrument")
    weeks: dict[date, list[int]] = {}
    for pk, last in latest.values_list("instrument", "date"):
        weeks.setdefault(_week_start(market, last), []).append(pk)
    lows: dict[int, list[Quote]] = {}
    for start, priced in weeks.items():
        for row in earlier.filter(instrument__in=priced, date__gte=start).order_by("date"):
            lows.setdefault(row.instrument_id, []).append(Quote(row.low or row.close, row.date, "week's low"))
    return lows


def _week_start(market: Market, day: date) -> date:
    """The last day, up to this one, that follows a weekend. With no weekend, a week starts on Monday."""
    weekend = market.version_on(max(day, market.opened_date)).rules.market.weekend
    closed = {WEEKDAYS.index(name) for name in weekend}
    first = min((weekday for weekday in range(7) if weekday not in closed and (weekday - 1) % 7 in closed), default=0)
    return day - timedelta((day.weekday() - first) % 7)
