from datetime import date

import pytest

from clearinghouse import events
from clearinghouse.approvals.models import Request
from collateral.guarantees import caps
from tests.support.checks import words_of
from tests.support.desk import MONDAY, at
from tests.support.guarantees import OTHER_BANK, row

FRIDAY, TUESDAY = date(2025, 6, 20), date(2025, 6, 24)


@pytest.fixture
def desk(start):
    """It is Friday, and Monday is a holiday. A has a guarantee of 2,000,000."""
    desk = start(day=FRIDAY, holidays=["2025-06-23"])
    desk.hold(row())
    return desk


def allocate(desk, **shares):
    desk.carry_out("allocate-guarantee", desk.guarantee(), maker="A", **shares)


def refusal(desk, **shares):
    return desk.refusal("A", "allocate-guarantee", desk.guarantee(), **shares)


def segments(desk, day=None):
    return {line["segment"]: line["value"] for line in desk.report("allocation", day) if line["member"] == "A"}


def beat(desk, instant):
    desk.now = instant
    events.time_passed.send(None, stamp=desk.stamp)


def test_the_opening_cap_is_all_guarantees_and_cash_in_dirhams_until_some_is_allocated_away(desk):
    desk.hold(row("USD", "G", 1_000_000, currency="USD", issuer=OTHER_BANK))
    desk.pay_in(330_000, "G")
    desk.deposit("free_cash", G=7)
    assert {pk: str(cap) for pk, cap in caps.opening_caps(desk.market).items()} == {
        desk.member("A").pk: "AED 2,000,000.00",
        desk.member("B").pk: "AED 0.00",
        desk.member("G").pk: "AED 4,000,000.00",
    }
    desk.carry_out("allocate-guarantee", desk.guarantee("USD"), maker="G", to_derivatives="100000")
    desk.carry_out("allocate-cash", desk.member("G"), maker="G", to_structured_products="30000")
    assert desk.cap("G") == 4_000_000 - 367_000 - 30_000


def test_a_market_with_no_cap_has_no_allocation(start):
    desk = start(preset="dubai-clear")
    desk.hold(row())
    assert (caps.opening_caps(desk.market), desk.report("allocation")) == ({}, [])
    assert "has no settlement cap" in refusal(desk)


def test_asked_for_before_three_it_takes_effect_on_approval_even_if_that_comes_later(desk):
    desk.now = at(14, 59, FRIDAY)
    desk.act("A", "allocate-guarantee", desk.guarantee(), to_settlement_cap="1200000", to_derivatives="500000")
    desk.now = at(15, 30, FRIDAY)
    desk.approve()
    assert (desk.cap(), desk.margin("A", "collateral")) == (1_500_000, 800_000)
    assert segments(desk) == {
        "settlement_cap": "1200000.00",
        "derivatives": "500000.00",
        "structured_products": "0.00",
        "unallocated": "300000.00",
    }
    assert desk.subjects()[-1] == "Your allocation has taken effect"


def test_a_colleague_can_approve_what_a_system_asks_for(desk):
    body = {"guarantee": "OLD", "to_derivatives": "1", "reason": "Ours"}
    assert desk.api("A").post(desk.url("acts/allocate-guarantee/"), body, "application/json").status_code == 202
    desk.approve("A")
    [change] = desk.api("A").get(desk.url("allocation/changes/")).json()["results"]
    assert (change["status"], change["amounts"], desk.cap()) == ("applied", {"derivatives": "1"}, 1_999_999)


def test_asked_for_at_three_it_waits_for_the_start_of_the_next_business_day(desk):
    desk.now = at(15, 0, FRIDAY)
    desk.act("A", "allocate-guarantee", desk.guarantee(), to_derivatives="500000")
    request = f"/admin/approvals/request/{Request.objects.latest('pk').pk}/"
    assert "must take effect by 24 Jun 2025, 11:00" in words_of(desk.browser("checker").get(request))
    desk.approve()
    assert "will take effect by 24 Jun 2025, 11:00" in desk.said()
    assert desk.cap() == 2_000_000
    desk.run_day()
    assert (desk.cap(), segments(desk, FRIDAY)["derivatives"]) == (1_500_000, "0.00")


def test_it_takes_effect_by_eleven_even_if_the_day_is_not_started(desk):
    desk.now = at(16, 0, FRIDAY)
    allocate(desk, to_derivatives="500000")
    for instant in (at(11, 0, date(2025, 6, 21)), at(11, 0, date(2025, 6, 23)), at(10, 0, TUESDAY)):
        beat(desk, instant)
        assert desk.cap() == 2_000_000
    beat(desk, at(10, 59, TUESDAY))
    assert desk.cap() == 1_500_000


def test_a_late_request_that_is_approved_on_the_next_morning_waits_no_longer(desk):
    desk.now = at(16, 0, FRIDAY)
    desk.act("A", "allocate-guarantee", desk.guarantee(), to_derivatives="500000")
    desk.run_day()
    desk.approve()
    assert desk.cap() == 1_500_000


def test_a_later_change_supersedes_one_that_is_waiting(desk):
    desk.now = at(16, 0, FRIDAY)
    allocate(desk, to_derivatives="500000")
    desk.now = at(16, 5, FRIDAY)
    allocate(desk)
    desk.run_day()
    assert [change.status for change in desk.member("A").allocations.order_by("pk")] == ["superseded", "applied"]
    assert desk.cap() == 2_000_000


def test_it_leaves_neither_margin_nor_the_cap_short(desk):
    desk.call_for(300_000)
    desk.trade("A", "B", quantity=100_000)
    assert desk.cap() == 1_700_000
    assert "margin short by AED 0.01" in refusal(desk, to_settlement_cap="1700000.01")
    assert "its settlement cap short by AED 0.01" in refusal(desk, to_derivatives="1000000.01")
    assert "there is only AED 2,000,000.00" in refusal(desk, to_settlement_cap="1000001", to_derivatives="1000000")
    assert "at most 2 decimals" in refusal(desk, to_derivatives="0.001")
    allocate(desk, to_settlement_cap="1000000", to_derivatives="1000000")
    assert desk.cap() == 1_000_000


def test_a_trading_members_purchases_hold_its_clearers_cap(desk):
    desk.pay_in(1000, "G")
    desk.trade("T", "B", quantity=100)
    assert "cap short by AED 1.00" in desk.refusal("G", "allocate-cash", desk.member("G"), to_derivatives="1")


def test_a_member_in_breach_can_allocate_toward_its_cure_and_not_away_from_it(desk):
    allocate(desk, to_derivatives="1000000")
    desk.trade("A", "B", quantity=150_000)
    assert "cap short by AED 500,001.00" in refusal(desk, to_derivatives="1000001")
    allocate(desk, to_derivatives="900000")
    assert desk.cap() == 1_100_000


def test_a_waiting_change_that_would_leave_margin_short_by_morning_is_refused_in_writing(desk):
    desk.now = at(16, 0, FRIDAY)
    allocate(desk, to_settlement_cap="2000000")
    desk.call_for(5)
    desk.run_day()
    assert (desk.subjects()[-1], segments(desk)["settlement_cap"]) == ("Your allocation is refused", "0.00")
    assert "margin short by AED 5.00" in desk.said()


def test_what_is_allocated_to_the_cap_does_not_meet_a_call_until_it_is_moved(desk):
    allocate(desk, to_settlement_cap="2000000")
    desk.call_for(100)
    assert (desk.margin("A", "shortfall"), desk.cap()) == (100, 2_000_000)
    allocate(desk, to_settlement_cap="1999900", to_derivatives="100")
    assert (desk.margin("A", "shortfall"), desk.market.margin_calls.open().count()) == (0, 0)


def test_allocated_cash_cannot_be_withdrawn(desk):
    desk.pay_in(1000)
    desk.carry_out("allocate-cash", desk.member("A"), maker="A", to_derivatives="600")
    page = desk.refusal("A", "withdraw-cash", desk.member("A"), amount="401", reference="OUT")
    assert "AED cash that is allocated short by AED 1.00" in page


def test_an_allocation_falls_with_its_guarantees_haircut_and_ends_with_its_expiry(start):
    desk = start()
    desk.hold(row(expires=str(MONDAY)))
    desk.pay_in(1000)
    allocate(desk, to_settlement_cap="1000000", to_derivatives="1000000")
    desk.carry_out("set-guarantee-haircut", desk.guarantee(), haircut="0.1")
    assert (desk.cap(), segments(desk)["derivatives"]) == (901_000, "900000.00")
    desk.run_day()
    assert (desk.cap(), desk.margin("A", "collateral")) == (1000, 1000)
    assert "no longer counts" in refusal(desk, to_derivatives="1")
