"""Adjustments as people and systems make them."""

import pytest

from clearinghouse.approvals.models import Request
from clearinghouse.staff.links import home_url, url_of
from margin.adjustments.models import AdditionalMargin, EventDay, Exemption, UpfrontException
from settlement.trades.models import Trade
from tests.support.checks import words_of
from tests.support.desk import MONDAY
from tests.support.presets import open_desk

pytestmark = pytest.mark.usefixtures("db")
PAGE = "/portal/margin/adjustments/"


def prepare(desk):
    desk.load(accounts="member,account,dvp\nA,DVP,yes")
    desk.deposit(B=10**6)


def post(desk, who, route, **body):
    return desk.api(who).post(desk.url(route), body, content_type="application/json")


def listed(desk, who, route):
    return desk.api(who).get(desk.url(f"margin/{route}/")).json()["results"]


def test_a_member_asks_for_an_exception_and_risk_approves_lowers_and_withdraws_it(desk):
    portal = desk.browser("A")
    assert "Ask for an exception" not in words_of(portal.get("/portal/margin/"))
    desk.carry_out("declare-event-day", desk.market, day=MONDAY, event="Rebalancing")
    assert "Ask for an exception" in words_of(portal.get("/portal/margin/"))
    assert "no DVP account" in words_of(desk.act("B", "request-exception", desk.member("B"), limit="300"))

    desk.act("A", "request-exception", desk.member("A"), limit="300", reason="Index funds")
    assert "Waiting for approval" in words_of(portal.get(PAGE))
    assert desk.approve("treasury").status_code == 403
    desk.trade()
    assert desk.margin("A", "shortfall") == 100
    desk.approve("risk")
    assert "Total margin AED 100.00 Deferred to end of day AED 100.00" in words_of(portal.get("/portal/"))
    assert "Rebalancing Member Limit Deferred Not covered A AED 300.00 AED 100.00 AED 100.00" in words_of(
        desk.browser("staff").get(home_url(desk.market))
    )

    exception = UpfrontException.objects.get()
    desk.act("risk", "lower-exception", exception, limit="60", note="Prices are falling")
    desk.catch_up()
    assert desk.margin("A", "shortfall") == 40
    desk.act("risk", "withdraw-exception", exception, note="Not met")
    desk.catch_up()
    assert desk.margin("A", "shortfall") == 100
    assert "AED 60.00 Withdrawn Index funds Ended: Not met" in words_of(portal.get(PAGE))
    assert "Index funds" not in words_of(desk.browser("B").get(PAGE))


def test_a_members_system_can_ask_and_read_the_answer(desk):
    desk.carry_out("declare-event-day", desk.market, day=MONDAY, event="Listing")
    asked = {"day": listed(desk, "A", "event-days")[0]["date"], "limit": "250", "reason": "Funds"}
    assert post(desk, "risk", "acts/request-exception/", member="A", **asked).status_code == 403
    assert post(desk, "B", "acts/request-exception/", member="A", **asked).status_code == 404
    assert post(desk, "A", "acts/request-exception/", member="A", **asked).status_code == 202
    desk.approve("risk")
    assert [(row["status"], row["limit"]) for row in listed(desk, "A", "exceptions")] == [("active", "250.00")]
    assert listed(desk, "B", "exceptions") == []
    desk.act("risk", "cancel-event-day", EventDay.objects.get(), note="Postponed")
    assert [row["end_reason"] for row in listed(desk, "A", "exceptions")] == ["Postponed"]


def test_additional_margin_needs_a_second_person_both_ways(desk):
    desk.act("risk", "add-margin", desk.member("G"), amount="75", reason="Late accounts")
    assert (desk.margin("G"), Request.objects.get().changes[2]) == (0, ["Shortfall", "AED 0.00", "AED 75.00"])
    desk.approve()
    assert [(row["amount"], row["reason"]) for row in listed(desk, "G", "additional")] == [("75.00", "Late accounts")]
    assert (desk.margin("G"), listed(desk, "T", "additional")) == (75, [])
    assert "Late accounts" not in words_of(desk.browser("T").get(PAGE))
    desk.carry_out("release-margin", AdditionalMargin.objects.get())
    assert desk.margin("G") == 0


def test_an_exemption_is_recorded_and_ended_with_approval(tmp_path):
    desk = open_desk(tmp_path, "dhaka")
    desk.trade("T", quantity=150, trade_id="X")
    desk.carry_out("record-exemption", desk.member("T"), scope="trade", subject="X", reference="SEC-1")
    assert (desk.margin("G"), [row["subject"] for row in listed(desk, "T", "exemptions")]) == (0, ["X"])
    assert "T, trade X SEC-1" in words_of(desk.browser("G").get(PAGE))
    desk.carry_out("end-exemption", Exemption.objects.get())
    assert desk.margin("G") == 100


def test_operations_and_the_depository_can_record_a_custodians_notice(desk):
    desk.trade(trade_id="BUY", buyer_account="DVP")
    desk.trade("B", "A", 40, seller_account="DVP", seller_rejected=True)
    trade, notice = Trade.objects.get(trade_id="BUY"), "record-custodian-notice"
    assert "not in a DVP account" in words_of(
        desk.act("staff", notice, trade, side="sell", status="rejected", reference="N")
    )
    desk.carry_out(notice, trade, status="reversed", reference="N1", grounds="Wrong client")
    assert desk.margin("A") == 60
    assert "N1 BUY A Buy Reversed Wrong client" in words_of(desk.browser("staff").get(url_of(trade)))

    again = {"trade_id": "BUY", "side": "buy", "status": "confirmed"}
    answers = [
        post(desk, who, "margin/custodian-notices/", reference=reference, **again).status_code
        for who, reference in (("A", "N2"), ("depository", "N1"), ("depository", "N2"), ("feed", "N2"))
    ]
    desk.catch_up()
    assert (answers, desk.margin("A")) == ([403, 409, 201, 200], 140)
    assert [len(listed(desk, who, "custodian-notices")) for who in "AB"] == [2, 0]
