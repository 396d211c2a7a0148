"""What splits and bonus issues add to a pledged holding."""

import math
from collections.abc import Sequence
from datetime import date
from fractions import Fraction


def due(moved: Sequence[tuple[date, int]], actions: Sequence[tuple[date, Fraction]]) -> int:
    """The shares that these actions add in all, given each deposit and withdrawal by date.

    What is held before an ex-date becomes that × the action's ratio, rounded down. 105 shares get 10 from a bonus issue
    of 1 for 10, and the 115 get as many again from a later split of 2 for 1. A reverse split adds less than nothing.
    """
    added = 0
    for ex_date, ratio in sorted(actions):
        held = added + sum(quantity for day, quantity in moved if day < ex_date)
        added += math.floor(held * ratio) - held
    return added
