"""The keys under `margin.rates`."""

from typing import Annotated

from pydantic import Field, StrictInt

from clearinghouse.markets.rulebook.values import Section, Share


class RateRules(Section):
    confidence: Annotated[Share, Field(gt=0)]
    window_months: Annotated[tuple[Annotated[StrictInt, Field(ge=1, le=600)], ...], Field(min_length=1)]
    min_returns: Annotated[StrictInt, Field(ge=1)]
    floor: Share
    fallback: Share
