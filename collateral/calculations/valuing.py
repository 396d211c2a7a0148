"""What one account's holdings count for, and why each counts for less than its market value."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from clearinghouse.ledger.assets import CASH
from clearinghouse.markets.rulebook.collateral import Limits
from clearinghouse.money import EXACT, Money, minor_digits
from clearinghouse.shares import pro_rata_amount


@dataclass(frozen=True)
class Holding:
    """An amount of one asset, with all that its value depends on."""

    asset: str
    type: str
    """`cash`, or a key of the rulebook's haircuts."""
    amount: Decimal
    unit: Fraction
    """The market value of one, in the market's currency."""
    basis: str = ""
    """Where that value comes from."""
    issuer: str = ""
    base: tuple[Fraction, str] | None = None
    """Another value of one, from which the haircut is taken, with the reason for it."""
    haircut: Decimal = Decimal(0)
    void: str = ""
    """Why it is worth nothing, if it is."""


@dataclass
class Line:
    """Market value − deductions = counted."""

    holding: Holding
    market_value: Money
    counted: Money
    after_haircut: Money
    deductions: list[tuple[str, Money]] = field(default_factory=list)

    def hold_to(self, value: Money, reason: str) -> None:
        if value != self.counted:
            self.deductions.append((reason, self.counted - value))
            self.counted = value


def value(holdings: Sequence[Holding], limits: Limits, currency: str) -> list[Line]:
    """A holding is worth amount × unit × (1 − haircut), rounded down. The limits then apply once, to those values.

    With T the whole account and G a type, a holding counts up to its instrument limit × G, and the type up to its group
    limit × T, each rounded down. So of cash 100 and one equity worth 300, at limits of 0.5 and 0.25, the equity is held
    first to 150 and then to 100. A type's excess is shared among its holdings pro rata.
    """
    lines = [_after_haircut(holding, currency) for holding in holdings]
    whole = total([line.counted for line in lines], currency)
    by_type = defaultdict(list)
    for line in lines:
        by_type[line.holding.type].append(line)
    for kind, share in limits.instrument_limits.items():
        most = (total([line.counted for line in by_type[kind]], currency) * share).round_down()
        for line in by_type[kind]:
            line.hold_to(min(line.counted, most), f"Above {percent(share)} of the {in_words(kind)} in the account")
    for kind, share in limits.group_limits.items():
        counted, most = [line.counted for line in by_type[kind]], (whole * share).round_down()
        if total(counted, currency) > most:
            for line, part in zip(by_type[kind], _pro_rata(most, counted), strict=True):
                line.hold_to(part, f"The account has more than {percent(share)} in {in_words(kind)}")
    return lines


def total(amounts: Sequence[Money], currency: str) -> Money:
    return sum(amounts, Money.zero(currency))


def rounded_down(amount: Fraction, currency: str) -> Money:
    places = minor_digits(currency)
    return Money(Decimal(math.floor(amount * 10**places)).scaleb(-places, EXACT), currency)


def rounded_up(amount: Fraction, currency: str) -> Money:
    return Money.zero(currency) - rounded_down(-amount, currency)


def percent(share: Decimal) -> str:
    return f"{(share * 100).normalize():f}%"


def in_words(kind: str) -> str:
    """A type in the plural: `government_bond` reads "government bonds"."""
    words = kind.replace("non_", "non-").replace("_", " ")
    return words if kind == CASH else f"{words[:-1]}ies" if words.endswith("y") else f"{words}s"


def _after_haircut(holding: Holding, currency: str) -> Line:
    amount, unit = Fraction(holding.amount), holding.unit
    market_value = rounded_down(amount * unit, currency)
    line = Line(holding, market_value, market_value, market_value)
    if holding.void:
        line.hold_to(Money.zero(currency), holding.void)
    else:
        if holding.base:
            unit, reason = holding.base
            line.hold_to(rounded_down(amount * unit, currency), reason)
        if holding.haircut:
            kept = rounded_down(amount * unit * (1 - Fraction(holding.haircut)), currency)
            line.hold_to(kept, f"Haircut of {percent(holding.haircut)}")
    line.after_haircut = line.counted
    return line


def _pro_rata(whole: Money, weights: Sequence[Money]) -> list[Money]:
    places = minor_digits(whole.currency)
    units = {index: int(weight.amount.scaleb(places)) for index, weight in enumerate(weights)}
    return [Money(part, whole.currency) for part in pro_rata_amount(whole.amount, units, places).values()]
