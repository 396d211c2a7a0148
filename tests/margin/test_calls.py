from datetime import date

import pytest
from django.core import mail

from margin import services
from margin.calls.models import MarginCall
from margin.runs.models import MarginRun
from tests.support.checks import words_of_pdf
from tests.support.desk import Desk, at
from tests.support.races import race


@pytest.fixture
def desk(desk):
    desk.deposit(B=1_000_000)
    return desk


def test_margin_equal_to_collateral_is_covered(desk):
    desk.deposit(A=100)
    desk.trade()
    assert not MarginCall.objects.exists()


def test_a_shortfall_raises_a_call_suspends_and_mails_a_notice(desk):
    desk.user("G")
    desk.deposit(G="39.99")
    desk.trade(buyer="T")
    call = MarginCall.objects.get()
    assert (call.member.code, str(call.outstanding), call.due_at) == ("G", "60.0100", at(11))
    assert desk.column("members", "status") == {"A": "active", "B": "active", "G": "suspended", "T": "suspended"}
    desk.work_off_jobs()
    [message] = mail.outbox
    assert (message.to, message.subject) == (["g@example.invalid"], "Margin call MC-2025-000001 for Gee")
    notice = words_of_pdf(message.attachments[0].content)
    assert "Pay AED 60.01 by 16 Jun 2025, 11:00 +04" in notice
    assert "for whom you clear: T" in notice


def test_part_payment_lowers_the_call_and_cover_lifts_it_with_the_suspension(desk):
    desk.trade()
    desk.deposit(A="99.99")
    call = MarginCall.objects.get()
    assert (call.status, call.called, str(call.outstanding)) == ("part_met", 100, "0.0100")
    assert desk.column("members", "status")["A"] == "suspended"
    desk.deposit(A="0.01")
    assert (MarginCall.objects.get().status, desk.column("members", "status")["A"]) == ("met", "active")


def test_later_runs_update_the_call_and_only_a_rise_brings_a_new_notice(desk):
    desk.trade()
    desk.run_day()
    assert MarginCall.objects.get().notices.count() == 1
    desk.trade(quantity=20)
    call = MarginCall.objects.get()
    assert (call.called, call.due_at, call.notices.count()) == (120, at(11), 2)
    assert call.status_at(desk.now) == "overdue"


def test_settlement_releases_the_margin_and_a_new_shortfall_is_a_new_call(desk):
    desk.trade()
    desk.run_day(3)
    desk.trade()
    assert list(MarginCall.objects.order_by("pk").values_list("status", flat=True)) == ["met", "issued"]


def test_an_end_of_day_call_is_due_on_the_next_business_morning(desk):
    desk.run_day(4)
    desk.trade(catch_up=False)
    desk.run_day()
    call = MarginCall.objects.get()
    assert (call.run.trigger, call.due_at) == ("end_of_day", at(9, 30, date(2025, 6, 23)))


def test_a_posted_trade_that_causes_a_call_gets_a_kept_run(desk):
    desk.trade(live=True)
    call = MarginCall.objects.get()
    assert call.run == MarginRun.objects.latest("pk")
    assert call.run.members.get(member=call.member).shortfall == 100


def test_the_call_asks_for_enough_to_fill_an_unpaid_contribution_too(desk):
    desk.load(members="member,name,guarantee_contribution\nA,Ay,500")
    desk.trade()
    assert (desk.margin("A", "shortfall"), MarginCall.objects.get().outstanding) == (100, 600)
    desk.deposit(A=600)
    assert MarginCall.objects.get().status == "met"


def test_minimum_cash_is_a_share_of_margin_rounded_up(db, tmp_path):
    desk = Desk.open(tmp_path, 'market.holidays = []\ncollateral.minimum_cash = "0.333333"').with_members()
    desk.deposit(A=30)
    desk.trade()
    assert desk.column("margin", "cash_shortfall")["A"] == "3.34"


def test_two_workers_raise_one_call(live_desk):
    live_desk.deposit(B=1000)
    live_desk.trade(catch_up=False)

    def refresh():
        services.refresh(live_desk.market, live_desk.stamp)

    race(refresh, refresh)
    assert MarginCall.objects.get().notices.count() == 1
