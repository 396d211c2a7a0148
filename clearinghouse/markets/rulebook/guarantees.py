"""The keys under `guarantees`: whose guarantees the house takes, their deadlines, and how collateral is allocated."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from clearinghouse.markets.rulebook.values import Amount, Day, LocalTime, Section, Share

CAP = "settlement_cap"
"""The one segment that every market with allocation has."""
UNALLOCATED = "unallocated"

Name = Annotated[str, Field(min_length=1, max_length=200)]
Months = Annotated[StrictInt, Field(ge=0, le=120)]
Segment = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,31}$")]


class AllocationRules(Section):
    """A market that has these keys has a settlement cap."""

    segments: Annotated[tuple[Segment, ...], Field(min_length=1)]
    """Those other than the cap. Together they cover margin."""
    cut_off: LocalTime
    next_day_by: LocalTime
    minimum_cap: Amount

    @model_validator(mode="after")
    def _segments_differ(self) -> Self:
        if len(set(self.segments) - {CAP, UNALLOCATED}) < len(self.segments):
            raise ValueError(f"name each of the `segments` once, and leave out {CAP} and {UNALLOCATED}")
        return self


class GuaranteeRules(Section):
    """A market takes the types of guarantee that have a haircut under `collateral`."""

    banks: tuple[Name, ...] = ()
    """If there are any, every other issuer needs approval."""
    exposure_limit: Amount | None = None
    concentration_limit: Share | None = None
    minimum_months: Months = 0
    renewal_months: Months = 0
    reminder_days: tuple[Annotated[StrictInt, Field(ge=0, le=365)], ...] = (30, 7)
    """Calendar days before a renewal is due."""
    confirmation_months: Annotated[StrictInt, Field(ge=1, le=12)] = 3
    """How long before a renewal is due the issuer may confirm a self-renewing guarantee."""
    suspension_days: Annotated[StrictInt, Field(ge=0, le=30)] | None = None
    related_party_months: Months = 0
    """The length of the transition. With none, a related party's guarantee is taken in and is worth nothing."""
    related_party_from: Day | None = None
    needs_replacement: StrictBool = False
    needed_for_trading_members: StrictBool = False
    allocation: AllocationRules | None = None
