from datetime import date
from decimal import Decimal

import pytest

from clearinghouse.feed.models import Event
from clearinghouse.jobs.models import Job, Mail
from margin import services
from margin.adjustments.services import decisions
from margin.calls.models import MarginCall
from tests.support.checks import refused, words_of
from tests.support.collateral import latest, latest_pdf, lodge, pledge, withdraw
from tests.support.desk import MONDAY, Desk, at

FRIDAY, TUESDAY_AFTER = date(2025, 6, 20), date(2025, 6, 24)
LENIENT = 'market.holidays = [2025-06-23]\nmargin.calls = { suspend = "when_overdue", threshold = "0.1" }\n'


def prepare(desk):
    desk.deposit(B=10**6)


@pytest.fixture
def open_desk(db, tmp_path):
    def open_desk(more="", day=MONDAY, rules=LENIENT):
        desk = Desk.open(tmp_path, rules + more, day=day).with_members()
        desk.now = at(10, day=day)
        desk.deposit(B=10**6)
        return desk

    return open_desk


def call():
    return MarginCall.objects.latest("pk")


def tick(desk, now):
    """One beat."""
    desk.now = now
    services.notice_lapsed_calls(desk.stamp)
    desk.catch_up()


def status(desk):
    return desk.column("members", "status")["A"]


def test_a_call_is_issued_acknowledged_part_met_and_met_and_systems_hear_of_each(desk, time_machine):
    time_machine.move_to(desk.now)
    desk.trade()
    assert "Issued Margin call MC-2025-000001: pay AED 100.00" in words_of(desk.browser("A").get("/portal/calls/"))
    route = desk.url("acts/acknowledge-call/")
    answers = [desk.api(who).post(route, {"call": call().number}, "application/json") for who in "BA"]
    assert [answer.status_code for answer in answers] == [404, 200]
    desk.deposit(A=40)
    desk.deposit(A=60)
    told = [
        (event.data["status"], event.data["outstanding"])
        for event in Event.objects.filter(kind="call.changed").order_by("pk")
    ]
    assert told == [("issued", "100.00"), ("acknowledged", "100.00"), ("part_met", "60.00"), ("met", "0.00")]
    margins = Event.objects.filter(kind="margin.changed", member_ids=[desk.member("A").pk]).order_by("pk")
    assert [(e.data["margin"], e.data["collateral"], e.data["shortfall"]) for e in margins][-3:] == [
        ("100.00", "0.00", "100.00"),
        ("100.00", "40.00", "60.00"),
        ("100.00", "100.00", "0.00"),
    ]
    assert "Met: margin call MC-2025-000001" in latest_pdf("letter")
    assert "already met" in words_of(desk.act("A", "acknowledge-call", call()))


def test_a_revised_notice_needs_acknowledging_again(desk):
    desk.trade()
    desk.act("A", "acknowledge-call", call())
    assert call().acknowledged_by == "TEST-A"
    desk.trade()
    assert (MarginCall.objects.get().status, call().called, call().acknowledged_at) == ("issued", 200, None)


def test_intraday_a_shortfall_is_called_past_the_threshold_and_at_the_end_of_the_day_always(open_desk):
    desk = open_desk(day=FRIDAY)
    desk.deposit(A=90, G=90)
    desk.trade(live=True)
    desk.trade("G", quantity=101, live=True)
    assert [(c.member.code, c.timing, c.due_at) for c in MarginCall.objects.all()] == [
        ("G", "intraday", at(11, day=FRIDAY))
    ]
    with refused("Only AED 0.00"):
        withdraw(desk, 1)
    desk.run_day()
    assert (call().member.code, call().timing, call().due_at) == ("A", "end_of_day", at(9, 30, TUESDAY_AFTER))
    assert "End-of-day margin call" in latest_pdf("margin_call")


def test_an_overdue_call_suspends_and_is_escalated_once_a_step_but_not_on_closed_days(open_desk):
    desk = open_desk(day=FRIDAY)
    desk.user("risk"), desk.user("treasury")
    desk.trade()
    steps = []
    for now in (
        at(11, day=FRIDAY),
        at(11, 1, FRIDAY),
        at(12, day=FRIDAY),
        at(13, 1, FRIDAY),
        at(8, 30, TUESDAY_AFTER),
        at(8, 31, TUESDAY_AFTER),
    ):
        tick(desk, now)
        steps.append((call().status, call().escalations, status(desk)))
    assert steps == [("issued", 0, "active"), *(("overdue", step, "suspended") for step in (1, 1, 2, 2, 3))]
    told = Mail.objects.filter(key__startswith="call/").order_by("pk").values_list("recipients", flat=True)
    assert list(told) == [["risk@example.invalid"], *[["risk@example.invalid", "treasury@example.invalid"]] * 2]
    assert "the last reminder" in latest_pdf("letter")
    jobs = Job.objects.count()
    tick(desk, at(12, day=date(2025, 6, 27)))
    assert (Job.objects.count(), call().letters.count()) == (jobs, 3)
    desk.deposit(A=100)
    assert (call().status, status(desk)) == ("met", "active")


def test_a_call_for_cash_is_not_met_by_securities_and_suspends_only_when_overdue(open_desk):
    desk = open_desk('collateral.minimum_cash = "0.5"', rules="market.holidays = []\n")
    pledge(desk, "BBB", 100)
    desk.trade()
    assert (call().ground, call().outstanding, call().in_cash, status(desk)) == ("cash_only", 50, 50, "active")
    assert "Only cash can meet it" in latest_pdf("margin_call")
    pledge(desk, "BBB", 100)
    tick(desk, at(11, 1))
    assert (call().outstanding, status(desk)) == (50, "suspended")
    desk.deposit(A=50)
    assert (call().status, status(desk)) == ("met", "active")


def test_additional_margin_is_called_however_small_and_a_cancelled_call_waits_until_it_grows_or_the_day_ends(open_desk):
    desk = open_desk()
    desk.deposit(A=100)
    desk.trade()
    decisions.add_margin(desk.member("A"), Decimal(5), "Volatile", desk.stamp)
    tick(desk, at(10))
    assert (call().ground, call().called) == ("additional", 5)
    tick(desk, at(11, 1))
    desk.carry_out("cancel-call", call(), why="The bank's link is down")
    assert (call().status, status(desk)) == ("cancelled", "active")
    assert "The bank's link is down" in latest("letter").content["paragraphs"][0]
    desk.trade(quantity=20)
    assert (MarginCall.objects.count(), call().called) == (2, 25)
    desk.carry_out("cancel-call", call(), why="It is still down")
    desk.run_day()
    assert (MarginCall.objects.count(), call().timing, call().called) == (3, "end_of_day", 25)


@pytest.mark.parametrize(
    ("day", "payable"),
    [(date(2025, 6, 15), "AED 367.37"), (date(2025, 6, 19), "AED 367.37"), (MONDAY, "USD 100.10")],
    ids=["a Sunday", "a holiday", "a Monday"],
)
def test_dollar_margin_is_called_in_dirhams_when_dollars_cannot_be_paid(open_desk, day, payable):
    rules = """
        market = { currency = "USD", weekend = ["fri", "sat"], holidays = [] }
        collateral.closed.USD = { weekend = ["sat", "sun"], holidays = [2025-06-19] }
    """
    desk = open_desk(day=day, rules=rules)
    desk.trade(price="10.001")
    assert (call().outstanding, str(call().to_pay)) == (Decimal("100.10"), payable)
    notice = latest_pdf("margin_call")
    assert f"Pay {payable} by" in notice
    assert ("USD cannot be paid" in notice) == (day != MONDAY)
    currency, amount = payable.split()
    lodge(desk, type="cash", currency=currency, amount=Decimal(amount) - Decimal("0.01"))
    assert call().status == "part_met"
    lodge(desk, type="cash", currency=currency, amount="0.01")
    assert call().status == "met"
