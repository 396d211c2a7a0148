from datetime import date
from decimal import Decimal

import pytest
from django.core import mail

from clearinghouse.files.services import load_records
from clearinghouse.markets import services as markets
from clearinghouse.verification import verify
from collateral import valuation as collateral
from margin.adjustments.models import CustodianNotice
from margin.adjustments.services import decisions, upfront
from margin.calls.models import MarginCall
from margin.runs.models import MarginRun
from tests.support.checks import refused, words_of_pdf
from tests.support.desk import MONDAY
from tests.support.presets import SMALL, open_desk

pytestmark = pytest.mark.usefixtures("db")
TUESDAY = date(2025, 6, 17)
NOTICES = "reference,trade_id,side,status\n"


def prepare(desk):
    desk.load(accounts="member,account,dvp\nA,DVP,yes\nT,DVP,yes")
    desk.deposit(B=10**6)


def do(desk, service, *arguments, **more):
    outcome = service(*arguments, stamp=desk.stamp, **more)
    desk.catch_up()
    return outcome


def a_round_trip(desk, **more):
    """Gross it is 140, and net 60."""
    desk.deposit(A=1000)
    desk.trade(trade_id="BUY", buyer_account="DVP", **more)
    desk.trade("B", "A", 40, trade_id="SELL", seller_account="DVP")


def test_a_rejected_or_reversed_side_is_netted_and_earlier_runs_stand(desk):
    a_round_trip(desk)
    desk.run_day()
    notices = NOTICES + "N1,BUY,buy,rejected\nN2,SELL,sell,reversed"
    desk.load(custodian_notices=notices)
    assert (desk.margin("A", day=MONDAY), desk.margin("A")) == (140, 60)
    desk.load(custodian_notices=NOTICES + "N3,BUY,buy,confirmed")
    assert (desk.load(custodian_notices=notices).repeated, desk.margin("A")) == (2, 140)
    assert not any(verify().values())


def test_a_posted_notice_updates_its_account_provisionally_and_can_confirm_what_was_booked_as_rejected(desk):
    a_round_trip(desk, buyer_rejected=True)
    runs, seen = MarginRun.objects.count(), []
    for reference, trade_id, side, status in (("1", "SELL", "sell", None), ("2", "BUY", "buy", "confirmed")):
        row = {"reference": reference, "trade_id": trade_id, "side": side, "status": status}
        load_records(desk.market, "custodian_notices", [row], desk.stamp)
        desk.catch_up()
        seen.append(desk.margin("A"))
    assert (seen, MarginRun.objects.count()) == ([60, 140], runs)


def test_a_notice_needs_an_open_trade_and_a_dvp_side(desk):
    a_round_trip(desk, settlement_date=MONDAY)
    desk.run_day()
    with refused("3 faults", "No trade has this id", "not in a DVP account", "was due on 2025-06-16"):
        desk.load(custodian_notices=NOTICES + "1,NONE,buy,\n2,SELL,buy,\n3,BUY,buy,\n4,SELL,sell,")
    assert not CustodianNotice.objects.exists()


@pytest.mark.parametrize("preset", SMALL)
def test_additional_margin_is_called_under_any_model_until_its_date_or_its_release(tmp_path, preset):
    desk = open_desk(tmp_path, preset)
    desk.user("A")
    do(desk, decisions.add_margin, desk.member("A"), Decimal(30), "Volatile", until=MONDAY)
    standing = do(desk, decisions.add_margin, desk.member("A"), Decimal(12), "Late accounts")
    assert (desk.margin("A", "add_on"), MarginCall.objects.get().outstanding) == (42, 42)
    desk.run_day()
    assert (desk.margin("A", day=MONDAY), desk.margin("A")) == (42, 12)
    do(desk, decisions.release_margin, standing, "They have come")
    assert (desk.margin("A"), MarginCall.objects.get().status) == (0, "met")
    with refused("already ended"):
        do(desk, decisions.release_margin, standing, "Again")
    assert not any(verify().values())


def test_additional_margin_is_mailed_and_shows_on_the_notice(desk):
    desk.user("A")
    do(desk, decisions.add_margin, desk.member("A"), Decimal(30), "Volatile")
    desk.work_off_jobs()
    told, called = mail.outbox
    assert ("Additional margin of AED 30.00" in told.subject, "Volatile" in told.body) == (True, True)
    assert "Additional margin 30.00 Total margin 30.00" in words_of_pdf(called.attachments[0].content)


@pytest.mark.parametrize(
    ("member", "amount", "until", "words"),
    [
        ("T", "1", None, "falls on G"),
        ("A", "0", None, "above zero"),
        ("A", "0.001", None, "2 decimals"),
        ("A", "1", date(2025, 6, 13), "cannot end on"),
    ],
)
def test_bad_additional_margin_is_refused(desk, member, amount, until, words):
    with refused(words):
        decisions.add_margin(desk.member(member), Decimal(amount), "Why", desk.stamp, until)


def test_the_regulator_exempts_a_trade_an_order_or_a_member_and_only_its_own_side(tmp_path):
    desk = open_desk(tmp_path, "dhaka", 'margin.calls.suspend = "when_overdue"')
    member, seen = desk.member("A"), []
    desk.deposit(A=10**6)
    desk.trade(quantity=150)
    desk.trade(quantity=20, trade_id="ONE")
    desk.trade("B", "A", 120, trade_id="SALE", seller_order="O1", buyer_order="O1")
    do(desk, decisions.exempt, member, "order", "O1", "R1", "Why")
    assert [row["member"] for row in desk.report("unpaid_sales")] == ["B", "B"]
    desk.trade(quantity=500, buyer_order="O1", live=True)
    seen.append(desk.margin("A"))
    do(desk, decisions.exempt, member, "trade", "ONE", "R2", "Why")
    seen.append(desk.margin("A"))
    whole = do(desk, decisions.exempt, member, "member", "", "R3", "Why")
    seen.append(desk.margin("A"))
    do(desk, decisions.end, whole, "Revoked")
    assert ([*seen, desk.margin("A")], desk.margin("B")) == ([140, 100, 0, 100], 40)
    for scope, subject, words in (
        ("order", "O1", "already has"),
        ("order", "", "id of the order"),
        ("member", "O1", "Give no id"),
        ("trade", "NONE", "neither side"),
    ):
        with refused(words):
            decisions.exempt(member, scope, subject, "R4", "Why", desk.stamp)
    assert not any(verify().values())


def test_only_tiered_margin_has_exemptions(desk):
    with refused("Only tiered margin"):
        decisions.exempt(desk.member("A"), "member", "", "R", "Why", desk.stamp)


@pytest.fixture
def exception(desk):
    """A closed Monday at 100, all covered, and has a limit of 300 on Tuesday."""
    desk.deposit(A=100)
    desk.trade()
    do(desk, upfront.declare_event_day, desk.market, TUESDAY, "Rebalancing")
    granted = do(desk, upfront.grant, desk.member("A"), TUESDAY, Decimal(300), "Index funds")
    desk.run_day()
    return granted


def standing(desk):
    return [
        *(desk.margin("A", name) for name in ("total_margin", "deferred", "shortfall")),
        desk.column("members", "status")["A"],
    ]


def test_an_exception_defers_the_days_rise_up_to_its_limit(desk, exception):
    assert standing(desk) == [100, 0, 0, "active"]
    desk.trade(quantity=300, live=True)
    assert (standing(desk), MarginCall.objects.exists()) == ([400, 300, 0, "active"], False)
    desk.trade(quantity=1, live=True)
    assert standing(desk) == [401, 300, 1, "suspended"]


def test_it_covers_neither_add_ons_nor_a_withdrawal(desk, exception):
    desk.deposit(A=50)
    desk.trade(quantity=50)
    assert not collateral.cover(desk.member("A")).available("margin")
    do(desk, decisions.add_margin, desk.member("A"), Decimal(60), "Why")
    assert standing(desk) == [210, 50, 10, "suspended"]


def test_it_never_covers_the_end_of_day_or_another_day(desk, exception):
    desk.trade(quantity=200, settlement_date="2025-06-20")
    desk.run_day()
    call = MarginCall.objects.get()
    assert (call.run.trigger, call.called, desk.margin("A", "deferred", TUESDAY)) == ("end_of_day", 200, 0)
    desk.trade(quantity=10)
    assert desk.margin("A", "deferred") == 0
    with refused("already ended"):
        upfront.lower_limit(exception, Decimal(1), "Why", desk.stamp)


def test_staff_can_call_part_of_it_and_withdraw_it(desk, exception):
    desk.trade(quantity=200)
    with refused("must be below AED 300.00"):
        upfront.lower_limit(exception, Decimal(300), "Why", desk.stamp)
    do(desk, upfront.lower_limit, exception, Decimal(150), "Prices are falling")
    assert (standing(desk), MarginCall.objects.get().called) == ([300, 150, 50, "suspended"], 50)
    do(desk, upfront.withdraw, exception, "The call was not met")
    assert (standing(desk), MarginCall.objects.get().called) == ([300, 0, 200, "suspended"], 200)


def test_cancelling_the_event_day_withdraws_its_exceptions(desk, exception):
    desk.trade(quantity=200)
    do(desk, upfront.cancel_event_day, exception.event_day, "Postponed")
    assert standing(desk) == [300, 0, 200, "suspended"]


def test_an_exception_is_only_for_a_dvp_clearing_member_on_an_event_day_with_a_limit(desk, exception):
    for member, day, limit, words in (
        ("B", TUESDAY, 1, "no DVP account"),
        ("T", TUESDAY, 1, "trading member"),
        ("G", date(2025, 6, 18), 1, "not an event day"),
        ("G", TUESDAY, 0, "above zero"),
        ("A", TUESDAY, 1, "already has"),
    ):
        with refused(words):
            upfront.grant(desk.member(member), day, Decimal(limit), "Why", desk.stamp)
    assert upfront.grant(desk.member("G"), TUESDAY, Decimal(1), "Why", desk.stamp).status_on(TUESDAY) == "active"
    markets.move_booking_date(desk.market)
    with refused("not an event day"):
        upfront.grant(desk.member("G"), TUESDAY, Decimal(1), "Why", desk.stamp)


def test_an_event_day_is_a_coming_business_day(desk, exception):
    for day, words in ((MONDAY, "is over"), (date(2025, 6, 21), "closed"), (TUESDAY, "already")):
        with refused(words):
            upfront.declare_event_day(desk.market, day, "Listing", desk.stamp)


def test_other_presets_have_no_event_days(tmp_path):
    desk = open_desk(tmp_path, "muqassa")
    with refused("allows no exception"):
        upfront.declare_event_day(desk.market, TUESDAY, "Listing", desk.stamp)
