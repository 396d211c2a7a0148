from datetime import date, datetime
from decimal import Decimal

import pytest

from clearinghouse.markets.calendars import Calendar
from clearinghouse.markets.rulebook import reading
from clearinghouse.money import Money
from collateral.guarantees.calculations import Deadlines, Split, allocation_date, fitted
from tests.support.checks import refused

RULES = reading.read("nasdaq-dubai")[reading.BEGINNING].guarantees
SAT_SUN, FRI_SAT = frozenset({5, 6}), frozenset({4, 5})


def calendar(*holidays, weekend=SAT_SUN, years=None):
    return Calendar({reading.BEGINNING: weekend}, dict.fromkeys(holidays, False), years)


def june(day):
    return date(2025, 6, day)


def aed(amount):
    return Money(Decimal(amount), "AED")


def test_the_preset_lists_the_notices_banks_once_each():
    assert len(set(RULES.banks)) == 26
    assert (RULES.banks[0], RULES.banks[-1]) == ("Abu Dhabi Commercial Bank", "Union National Bank")


def test_a_rulebook_cannot_name_the_cap_as_another_segment():
    document = {"extends": "nasdaq-dubai", "guarantees": {"allocation": {"segments": ["settlement_cap"]}}}
    with refused("guarantees.allocation", "leave out settlement_cap"):
        reading.versions_of(document, "mine")


@pytest.mark.parametrize(
    ("expiry", "days", "first"),
    [
        (june(26), calendar(), june(23)),
        (june(23), calendar(), june(18)),
        (june(22), calendar(), june(18)),
        (june(21), calendar(), june(18)),
        (june(23), calendar(june(19)), june(17)),
        (june(23), calendar(june(23)), june(18)),
        (june(23), calendar(weekend=FRI_SAT), june(18)),
        (june(22), calendar(weekend=FRI_SAT), june(17)),
    ],
    ids=["midweek", "Monday", "Sunday", "Saturday", "holiday before", "on a holiday", "old week", "old week's Sunday"],
)
def test_suspension_starts_on_the_third_trading_day_before_expiry(expiry, days, first):
    deadlines = Deadlines(expiry, RULES, days)
    assert deadlines.suspension_date == first
    assert [deadlines.suspends(day) for day in (days.add(first, -1), first, june(30))] == [False, True, True]


@pytest.mark.parametrize(
    ("expiry", "days", "due"),
    [
        (date(2025, 7, 16), calendar(), june(16)),
        (date(2025, 7, 22), calendar(), june(20)),
        (date(2025, 7, 23), calendar(june(23), june(20)), june(19)),
        (date(2025, 3, 31), calendar(), date(2025, 2, 28)),
    ],
    ids=["a business day", "a Sunday", "holidays around a weekend", "a shorter month"],
)
def test_renewal_is_due_on_the_last_business_day_that_is_a_month_ahead(expiry, days, due):
    assert Deadlines(expiry, RULES, days).renewal_date == due


def test_a_distant_expiry_needs_no_calendar_for_its_year():
    deadlines = Deadlines(date(2031, 1, 2), RULES, calendar(years=frozenset({2025})))
    assert (deadlines.notice(june(16)), deadlines.suspension_date) == (None, None)


@pytest.mark.parametrize(
    ("submitted", "day"),
    [
        ("2025-06-16T14:59:59", 16),
        ("2025-06-16T15:00:00", 17),
        ("2025-06-18T15:01:00", 20),
        ("2025-06-19T09:00:00", 20),
        ("2025-06-20T16:00:00", 23),
        ("2025-06-21T09:00:00", 23),
    ],
    ids=["just in time", "at the cut-off", "before a holiday", "on a holiday", "Friday evening", "Saturday"],
)
def test_an_allocation_is_for_the_same_day_only_before_the_cut_off(submitted, day):
    assert allocation_date(datetime.fromisoformat(submitted), RULES.allocation, calendar(june(19))) == june(day)


def test_when_a_source_shrinks_the_cap_gives_way_first():
    assert fitted({"settlement_cap": aed(40), "swaps": aed(60)}, aed(70)) == {
        "swaps": aed(60),
        "settlement_cap": aed(10),
    }


@pytest.mark.parametrize(("margin", "cap"), [(0, 800), (200, 800), (250, 750), (700, 300), (900, 300)])
def test_margin_takes_from_the_cap_only_what_is_unallocated(margin, cap):
    surplus = aed(max(0, 1000 - 300 - margin))
    assert Split(aed(1000), {"settlement_cap": aed(300), "derivatives": aed(200)}, surplus).opening_cap == aed(cap)
