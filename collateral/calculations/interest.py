"""Interest on cash."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from clearinghouse.money import EXACT, Money


class Accrued(Protocol):
    @property
    def balance(self) -> Decimal: ...
    @property
    def rate(self) -> Decimal: ...
    @property
    def days(self) -> int: ...
    @property
    def year(self) -> int: ...


def earned(accruals: Iterable[Accrued], currency: str) -> Money:
    """Σ balance × rate × days ÷ year, rounded half up once. 1,000 at 3.6% for 3 days of 360 earns 0.30."""
    exact = sum((Fraction(row.balance) * Fraction(row.rate) * row.days / row.year for row in accruals), Fraction(0))
    return Money(EXACT.divide(exact.numerator, exact.denominator), currency).round_half_up()


def spans(first: date, before: date) -> Iterator[tuple[date, int]]:
    """The days from `first` until `before`, as a first day and a count for each month."""
    while first < before:
        end = min(before, (first.replace(day=1) + timedelta(days=32)).replace(day=1))
        yield first, (end - first).days
        first = end
