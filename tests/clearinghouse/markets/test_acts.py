from datetime import date
from decimal import Decimal

import pytest

from clearinghouse.approvals.models import Request
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.services import create_market
from clearinghouse.staff.links import url_of
from tests.support.checks import words_of
from tests.support.desk import MONDAY, NO_HOLIDAYS, Desk

WEDNESDAY = date(2025, 6, 18)
FLOOR = "margin.rates.floor"


def current(desk):
    return desk.market.version_on(desk.market.business_date)


def test_the_calendar_the_schedule_rates_and_prices_change_on_approval(desk):
    aaa, bbb = desk.market.instruments.order_by("symbol")
    desk.carry_out("schedule-on", desk.market)
    desk.carry_out("set-calendar-day", desk.market, day="2025-06-17", name="Short notice")
    assert Request.objects.latest("pk").changes[0] == ["The market on Tuesday, 17 Jun 2025", "Open", "Closed"]
    desk.carry_out("change-calendar-day", desk.market.calendar_days.get(), name="Moved", is_open="on")
    desk.carry_out("withdraw-rate", aaa)
    desk.carry_out("set-rate", bbb, percent="12.5")
    desk.carry_out("correct-price", bbb, day=MONDAY, close="19.125")
    assert Request.objects.latest("pk").changes == [["Close of BBB on 16 Jun 2025", "20.00", "19.125"]]
    assert desk.market.schedule_on
    assert desk.market.calendar_days.values_list("name", "is_open").get() == ("Moved", True)
    rates = {row["symbol"]: row for row in desk.report("margin_rates")}
    assert (rates["AAA"]["rate_source"], rates["BBB"]["rate"]) == ("fallback", "0.125000")
    assert Decimal(rates["BBB"]["price"]) == Decimal("19.125")


def test_a_seeded_holiday_is_confirmed_and_a_year_added(db, tmp_path):
    desk = Desk.open(tmp_path, rules="")
    desk.carry_out("confirm-calendar-day", desk.market.calendar_days.earliest("date"))
    desk.carry_out("add-calendar-year", desk.market, year=2028)
    assert desk.market.calendar_days.earliest("date").confirmed
    assert desk.market.calendar.knows(date(2028, 1, 3))


def test_an_amendment_shows_its_differences_and_takes_effect_on_its_date(desk):
    desk.trade(settlement_date="2025-06-30")
    desk.carry_out("withdraw-rate", desk.market.instruments.get(symbol="AAA"))
    further = 'boards.block.name = "Blocks"'
    changed = {"margin.rates.fallback": "0.4", "toml": further}
    asked = words_of(desk.act("staff", "amend-rulebook", current(desk), effective_date=WEDNESDAY, **changed))
    assert "Margin, rates: fallback, from 18 Jun 2025 0.25 0.4" in asked
    assert "Boards, block: name, from 18 Jun 2025 – Blocks" in asked
    desk.approve()
    desk.run_day()
    assert desk.margin("A") == 250
    desk.run_day()
    assert desk.margin("A") == 400
    assert "Margin, rates: fallback 0.25 0.4" in words_of(desk.browser("auditor").get(url_of(current(desk))))


@pytest.mark.parametrize("preset", reading.preset_names())
def test_the_form_gives_back_every_preset_as_it_was(db, tmp_path, preset):
    desk = Desk("TEST")
    create_market("TEST", reading.read(preset), MONDAY, desk.stamp)
    desk.carry_out("amend-rulebook", current(desk), effective_date=WEDNESDAY, title="New title")
    assert desk.market.version_on(WEDNESDAY).rules == current(desk).rules.model_copy(update={"title": "New title"})


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"effective_date": MONDAY}, "has not begun, 2025-06-17 or later"),
        ({"effective_date": "2025-06-21"}, "has not begun"),
        ({FLOOR: "1.5"}, "margin.rates.floor: Input should be less than or equal to 1"),
        ({"toml": "margin.flor = 1"}, "margin.flor: unknown key"),
        ({"toml": 'market.currency = "USD"'}, "fixed for the market's life"),
        ({"toml": "= ="}, "not TOML"),
        ({FLOOR: "0.02"}, "would change nothing"),
    ],
)
def test_a_bad_amendment_is_refused(desk, fields, reason):
    entered = {"effective_date": WEDNESDAY, FLOOR: "0.03", **fields}
    assert reason in words_of(desk.act("staff", "amend-rulebook", current(desk), **entered))
    assert not Request.objects.exists()


def test_an_amendment_whose_date_has_come_cannot_be_approved(desk):
    desk.act("staff", "amend-rulebook", current(desk), effective_date="2025-06-17", **{FLOOR: "0.03"})
    desk.run_day()
    assert "has not begun" in words_of(desk.approve())


def test_later_versions_follow_and_an_upcoming_one_can_be_replaced(db, tmp_path):
    later = date(2025, 7, 1)
    desk = Desk.open(tmp_path, f"{NO_HOLIDAYS}\n[[versions]]\neffective = {later}\nsettlement.cycle_days = 1")
    changed = {FLOOR: "0.03", "settlement.cycle_days": 3}
    assert "Amend that one" in words_of(
        desk.act("staff", "amend-rulebook", current(desk), effective_date=later, **changed)
    )
    desk.carry_out("amend-rulebook", current(desk), effective_date=WEDNESDAY, **changed)
    wrong = desk.market.version_on(WEDNESDAY)
    desk.carry_out("amend-rulebook", wrong, effective_date=WEDNESDAY, **{FLOOR: "0.04"})
    rules = [desk.market.version_on(day).rules for day in (MONDAY, WEDNESDAY, later)]
    assert [(str(r.margin.rates.floor), r.settlement.cycle_days) for r in rules] == [
        ("0.02", 2),
        ("0.04", 3),
        ("0.04", 1),
    ]
    assert desk.market.rulebook_versions.get(pk=wrong.pk).status == "replaced"
