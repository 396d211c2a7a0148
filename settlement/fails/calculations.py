"""What a fail costs. V is the overdue quantity at the day's price, or the overdue cash."""

from decimal import Decimal
from fractions import Fraction

from clearinghouse.markets.rulebook.fails import FailRules
from clearinghouse.shares import rounded

DAYS_IN_A_YEAR = 360


def compensation(worth: Fraction, rules: FailRules, places: int) -> Decimal:
    """V × interest rate ÷ 360 × coefficient, rounded half up. 20,800 at 6% and 1.5 gives 5.20."""
    rate = Fraction(rules.interest_rate) * Fraction(rules.compensation_coefficient) / DAYS_IN_A_YEAR
    return rounded(worth * rate, places)


def late_fee(worth: Fraction, rules: FailRules, places: int) -> Decimal:
    """V × fee rate, rounded half up. 20,800 at 0.1% gives 20.80."""
    return rounded(worth * Fraction(rules.late_fee_rate), places)


def substitution(worth: Fraction, settlement_value: Decimal, rules: FailRules, places: int) -> Decimal:
    """max(0, V × coefficient − settlement value), rounded half up. 22,000 at 1.1, sold for 20,000, gives 4,200."""
    owed = worth * Fraction(rules.substitution_coefficient) - Fraction(settlement_value)
    return rounded(max(Fraction(0), owed), places)
