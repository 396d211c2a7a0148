import polars as pl
from django.db.models import QuerySet

from clearinghouse import frames
from clearinghouse.markets.models import Market
from clearinghouse.markets.prices import closes
from margin.rates import calculations
from margin.rates.models import RateOverride


def overrides_in_force(market: Market) -> QuerySet[RateOverride]:
    return RateOverride.objects.filter(instrument__market=market, ended_at=None)


def rates_in_force(market: Market) -> pl.DataFrame:
    """`instrument_id`, `rate` and `rate_source` for every instrument, on the business date."""
    day, rules = market.business_date, market.rules.margin.rates
    instruments = frames.read(market.instruments.order_by("pk"), instrument_id=("id", pl.Int64))
    history = closes(market, since=calculations.history_start(day, rules), before=day)
    overrides = frames.read(overrides_in_force(market), instrument_id=pl.Int64, rate=calculations.RATE)
    calculated = calculations.rates(instruments, history, day, rules)
    return calculated.update(overrides.with_columns(rate_source=pl.lit("override")), on="instrument_id")
