"""The keys under `fails`: what happens, day by day, to a position that has not settled."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, StrictBool

from clearinghouse.markets.rulebook.values import Factor, Section, Share


class FailDay(Section):
    buy_in: Literal["morning", "afternoon"] | None = None
    compensation: StrictBool = True
    late_fee: StrictBool = True
    substitution: StrictBool = False


class FailRules(Section):
    interest_rate: Share = Decimal(0)
    compensation_coefficient: Factor = Decimal(1)
    substitution_coefficient: Factor = Decimal(1)
    late_fee_rate: Share = Decimal(0)
    timeline: Annotated[tuple[FailDay, ...], Field(max_length=60)] = ()
    """The intended settlement date, and each business day after it."""

    def on(self, age: int) -> FailDay:
        """A fail that outlives the timeline pays compensation and the late fee every day."""
        return self.timeline[age] if age < len(self.timeline) else FailDay()

    @property
    def substitution_age(self) -> int | None:
        return next((age for age, day in enumerate(self.timeline) if day.substitution), None)
