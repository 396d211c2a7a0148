"""Interest accrued on coupon bonds, and the month arithmetic that it needs."""

from calendar import monthrange
from datetime import date
from decimal import Decimal
from fractions import Fraction

PAR = 100


def months_before(day: date, months: int) -> date:
    """A day that the month lacks becomes its last: six months before 31 August is the end of February."""
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def accrued_interest(day: date, coupon: Decimal, coupons_per_year: int, expiry: date, day_count: str) -> Fraction:
    """100 × coupon × the part of a year since the last coupon, in the units of the price. Not rounded.

    Coupon dates count back from expiry. A 6% bond that last paid on 15 March has accrued 1.5 by 15 June, at 30/360.
    """
    if day >= expiry:
        return Fraction(0)
    period = 12 // coupons_per_year
    periods = ((expiry.year - day.year) * 12 + expiry.month - day.month) // period
    while (last := months_before(expiry, periods * period)) > day:
        periods += 1
    if day_count == "30/360":
        first = min(last.day, 30)
        second = min(day.day, 30) if first == 30 else day.day
        years = Fraction((day.year - last.year) * 360 + (day.month - last.month) * 30 + second - first, 360)
    else:
        years = Fraction((day - last).days, int(day_count.removeprefix("ACT/")))
    return PAR * Fraction(coupon) * years
