"""What the sections of a rulebook are made of."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictInt

from clearinghouse.money import AMOUNT_PLACES, RATE_PLACES


def _quoted(value: object) -> object:
    if isinstance(value, float):
        raise ValueError(f'write a decimal in quotes, as "{value}", so that it stays exact')
    return value


def _not_a_number(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError("write a date as 2025-06-05, and a time as 17:00:00")
    return value


def _local(value: time) -> time:
    if value.tzinfo:
        raise ValueError("leave out the zone: times are the market's own")
    return value


Share = Annotated[Decimal, BeforeValidator(_quoted), Field(ge=0, le=1, decimal_places=RATE_PLACES)]
Factor = Annotated[Decimal, BeforeValidator(_quoted), Field(ge=0, le=10**6, decimal_places=RATE_PLACES)]
Amount = Annotated[Decimal, BeforeValidator(_quoted), Field(ge=0, le=10**18, decimal_places=AMOUNT_PLACES)]
Code = Annotated[str, Field(min_length=1, max_length=64)]
InstrumentType = Literal["equity", "fund", "government_bond", "corporate_bond", "future"]
Cycle = Annotated[StrictInt, Field(ge=0, le=30)]
Day = Annotated[date, BeforeValidator(_not_a_number)]
LocalTime = Annotated[time, BeforeValidator(_not_a_number), AfterValidator(_local)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
