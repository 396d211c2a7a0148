"""Interest accrued on coupon bonds, and the month arithmetic that it needs."""

import math
from calendar import monthrange
from datetime import date

PAR = 100
"""A bond's price is per 100 of nominal."""
COMMON_YEAR = math.lcm(360, 365)
"""Every day count's year goes into this."""


def months_before(day: date, months: int) -> date:
    """A day that the month lacks becomes its last: six months before 31 August is the end of February."""
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def days_accrued(day: date, coupons_per_year: int, expiry: date, day_count: str) -> tuple[int, int]:
    """The days since the last coupon, and the days in a year. Interest is `PAR` × coupon × the one ÷ the other.

    Coupon dates count back from expiry. A 6% bond that last paid on 15 March has accrued 90 of 360 days by 15 June,
    at 30/360, and that is 1.5.
    """
    year = int(day_count[-3:])
    if day >= expiry:
        return 0, year
    period = 12 // coupons_per_year
    periods = ((expiry.year - day.year) * 12 + expiry.month - day.month) // period
    while (last := months_before(expiry, periods * period)) > day:
        periods += 1
    if day_count != "30/360":
        return (day - last).days, year
    first = min(last.day, 30)
    second = min(day.day, 30) if first == 30 else day.day
    return (day.year - last.year) * 360 + (day.month - last.month) * 30 + second - first, year
