"""Exact ways to divide a quantity or an amount."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

Key = TypeVar("Key")


def rounded(value: Fraction, places: int) -> Decimal:
    """Halves go away from zero: 3.705 becomes 3.71."""
    units = int(abs(value) * 10**places + Fraction(1, 2))
    return Decimal(-units if value < 0 else units).scaleb(-places)


def part_of(amount: Decimal, part: int, whole: int, places: int) -> Decimal:
    """amount × part ÷ whole, rounded half up. 400 of 1,000 units that cost 10,000 cost 4,000."""
    return rounded(Fraction(amount) * part / whole, places)


def pro_rata(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """By largest remainders, with ties to the earlier key. 10 by 1 : 1 : 1 is 4, 3 and 3."""
    whole = sum(weights.values())
    if not whole:
        return dict.fromkeys(weights, 0)
    shares = {key: total * weight // whole for key, weight in weights.items()}
    by_remainder = sorted(weights, key=lambda key: -(total * weights[key] % whole))
    for key in by_remainder[: total - sum(shares.values())]:
        shares[key] += 1
    return shares


def pro_rata_amount(amount: Decimal, weights: Mapping[Key, int], places: int) -> dict[Key, Decimal]:
    """The same in minor units, for an amount of either sign."""
    shares = pro_rata(int(abs(amount).scaleb(places)), weights)
    return {key: Decimal(-units if amount < 0 else units).scaleb(-places) for key, units in shares.items()}


def up_to(total: int, room: Mapping[Key, int]) -> dict[Key, int]:
    """Pro rata to the room that each has, and never beyond it."""
    return pro_rata(min(total, sum(room.values())), room)


def in_order(total: int, room: Mapping[Key, int]) -> dict[Key, int]:
    """Fill each in turn. 10 into 4, 4 and 4 is 4, 4 and 2."""
    shares = {}
    for key, most in room.items():
        shares[key] = min(total, most)
        total -= shares[key]
    return shares
