"""The keys under `margin.calls`: when a shortfall is called, when it is due, and what follows if it is not paid."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StrictInt

from clearinghouse.markets.rulebook.values import LocalTime, Section, Share


def _rising(minutes: tuple[int, ...]) -> tuple[int, ...]:
    if list(minutes) != sorted(set(minutes)):
        raise ValueError("each must be later than the one before")
    return minutes


Minutes = Annotated[StrictInt, Field(ge=1, le=10_080)]


class CallRules(Section):
    intraday_minutes: Annotated[StrictInt, Field(ge=0, le=1440)]
    next_day_due: LocalTime | None = None
    suspend: Literal["at_once", "when_overdue"] = "at_once"
    threshold: Share = Decimal(0)
    """The share of margin that a shortfall must pass to be called before the end of the day."""
    escalate_minutes: Annotated[tuple[Minutes, ...], AfterValidator(_rising)] = (120, 1440)
    """A call is escalated when it falls overdue, and again this long after that."""
