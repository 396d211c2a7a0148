"""Weekdays and currencies, as several sections of a rulebook name them."""

from typing import Annotated, Literal, get_args

from babel.numbers import is_currency
from pydantic import AfterValidator

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def _currency(code: str) -> str:
    if not is_currency(code):
        raise ValueError("use an ISO 4217 code, such as AED")
    return code


Currency = Annotated[str, AfterValidator(_currency)]
