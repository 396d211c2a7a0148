"""The keys under `margin.rates`."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field, StrictInt

from clearinghouse.markets.rulebook.values import Day, Section, Share


def _forwards(period: tuple[date, date]) -> tuple[date, date]:
    if period[0] > period[1]:
        raise ValueError("give a period's first day, and then its last")
    return period


Months = Annotated[StrictInt, Field(ge=1, le=600)]
Period = Annotated[tuple[Day, Day], AfterValidator(_forwards)]


class RateRules(Section):
    confidence: Annotated[Share, Field(gt=0)]
    window_months: Annotated[tuple[Months, ...], Field(min_length=1, max_length=6)]
    min_returns: Annotated[StrictInt, Field(ge=1)]
    floor: Share
    fallback: Share
    horizon_days: Annotated[StrictInt, Field(ge=1, le=30)] = 1

    # The three tools against procyclicality in Article 28 of Regulation (EU) 153/2013. Each is off until it is set.
    buffer: Share = Decimal(0)
    buffer_months: Annotated[StrictInt, Field(ge=1, le=36)] = 3
    stress_weight: Share = Decimal(0)
    stress_periods: Annotated[tuple[Period, ...], Field(max_length=50)] = ()
    floor_months: Months | None = None

    # When a close is flagged to staff. A flag changes no rate.
    suspect_move: Annotated[Share, Field(gt=0)] = Decimal("0.25")
    stale_days: Annotated[StrictInt, Field(ge=2, le=250)] = 10
