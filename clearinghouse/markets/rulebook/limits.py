"""The keys under `limits`: what an order must satisfy."""

import re
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field, StrictBool

from clearinghouse.markets.rulebook.values import InstrumentType, Section, Share


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except re.error as error:
        raise ValueError(f"it is not a regular expression: {error}") from None
    return text


class LimitRules(Section):
    warn_at: Annotated[Share, Field(gt=0)] = Decimal("0.8")
    """The share of a cap or a limit from which its use is a warning."""
    margin_before_order: StrictBool = False
    """Whether an order is refused if its margin would not be covered. Only the tiered model can tell."""
    price_bands: dict[InstrumentType, Share] = {}
    """How far from the previous close an order's price may be, unless its security has a band of its own."""
    short_selling: StrictBool = False
    """Whether a security may be sold short, unless its listing says otherwise."""
    accounts_required: StrictBool = False
    """Whether an order must name its trading account and its investor's account."""
    account_format: Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_pattern)] | None = None
    """A regular expression that the whole of an investor's account number must match."""
