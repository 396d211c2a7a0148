"""The two ways in which a guarantee leaves: it is withdrawn, or the issuer pays it."""

from datetime import date

import pytest

from clearinghouse import events
from clearinghouse.errors import Refusal
from clearinghouse.verification import verify
from collateral import blocking
from collateral.guarantees.services import withdrawing
from members.services import membership
from tests.support.checks import refused, words_of
from tests.support.desk import MONDAY
from tests.support.guarantees import BANK, GuaranteeDesk, row, terms
from tests.support.races import race

PLAN = {"plan": "A made-up plan"}


def withdraw(desk, reference="OLD", **fields):
    desk.carry_out("withdraw-guarantee", desk.guarantee(reference), maker="A", **PLAN, **fields)


def refusal(desk, reference="OLD", **fields):
    return desk.refusal("A", "withdraw-guarantee", desk.guarantee(reference), **PLAN | fields)


def test_a_new_guarantee_changes_the_amount_and_the_old_one_then_leaves_whole(desk):
    desk.hold(row())
    assert "only once its replacement is lodged" in refusal(desk)
    desk.carry_out("lodge-guarantee", desk.member("A"), maker="A", **terms(amount="1500000", replaces=["OLD"]))
    assert desk.cap() == 3_500_000
    for changed, words in [
        ({"plan": ""}, "is required"),
        ({"reason": ""}, "is required"),
        ({"withdrawal_date": ""}, "is required"),
        ({"withdrawal_date": "2025-06-13"}, "16 Jun 2025 or a later day"),
        ({"withdrawal_date": "2025-06-21"}, "The next is 23 Jun 2025"),
    ]:
        assert words in refusal(desk, **changed)
    withdraw(desk, reason="Too dear")
    assert (desk.cap(), desk.of_guarantee("status"), desk.subjects()[-1]) == (
        1_500_000,
        "withdrawn",
        "Guarantee OLD is released",
    )
    assert "For 16 Jun 2025. Reason: Too dear Plan: A made-up plan" in desk.guarantee().events.last().note
    assert "has been withdrawn" in refusal(desk)
    assert "only once its replacement" in refusal(desk, "NEW")
    assert not any(verify().values())


def test_cash_replaces_a_guarantee_only_if_it_is_new_and_enough_for_the_minimum_cap_and_only_once(desk):
    desk.pay_in(5_000_000)
    desk.hold(row("OTHER"), row())
    desk.pay_in("999999.99")
    assert "AED 1,000,000.00 of new cash in the margin account, where AED 999,999.99 has" in refusal(desk)
    desk.pay_in("0.01")
    withdraw(desk)
    assert "Cash of AED 1,000,000.00 has taken its place" in desk.said()
    assert "only once its replacement" in refusal(desk, "OTHER")


def test_a_guarantee_needs_renewing_again_if_its_replacement_leaves(desk):
    desk.hold(row(expires="2025-06-18"))
    desk.hold(row("NEW"))
    desk.pay_in(1_000_000)
    assert desk.statuses("A") == ["active"]
    withdraw(desk, "NEW")
    assert desk.statuses("A") == ["guarantee_expiring"]


def test_what_remains_must_cover_margin_and_the_days_purchases(desk):
    desk.hold(row())
    desk.hold(row("NEW", amount=1000))
    desk.trade("A", "B", quantity=150)
    assert "its settlement cap short by AED 500.00" in refusal(desk)
    desk.trade("B", "A", quantity=150)
    desk.call_for(1001)
    assert "margin short by AED 1.00" in refusal(desk)


def test_a_withdrawal_for_a_later_day_waits_over_the_weekend_and_a_holiday(start):
    desk = start(day=date(2025, 6, 20), holidays=["2025-06-23"])
    desk.hold(row())
    desk.hold(row("NEW"))
    assert "The next is 24 Jun 2025" in refusal(desk, withdrawal_date="2025-06-23")
    withdraw(desk, withdrawal_date="2025-06-25")
    desk.run_day()
    assert (desk.of_guarantee("status"), desk.cap()) == ("withdrawing", 4_000_000)
    desk.run_day()
    assert (desk.of_guarantee("status"), desk.cap()) == ("withdrawn", 2_000_000)
    assert desk.subjects()[-2:] == ["Guarantee OLD will be released on 25 Jun 2025", "Guarantee OLD is released"]
    assert desk.of_guarantee("value", day=date(2025, 6, 24)) == "2000000.00"


def test_it_is_checked_again_on_its_day_and_called_off_in_writing_if_it_is_needed(desk):
    desk.hold(row())
    desk.hold(row("NEW"))
    withdraw(desk, withdrawal_date="2025-06-17")
    desk.call_for(2_000_001)
    desk.run_day()
    assert (desk.of_guarantee("status"), desk.subjects()[-1]) == ("active", "Guarantee OLD stays with us")
    assert "margin short by AED 1.00" in desk.said()


def test_a_release_that_had_to_wait_for_margin_is_made_by_beat(desk):
    desk.hold(row())
    desk.hold(row("NEW"))
    withdraw(desk, withdrawal_date="2025-06-17")
    desk.market.guarantees.filter(reference="OLD").update(withdrawal_date=MONDAY)
    blocking.mark_all_stale(desk.market)
    events.time_passed.send(None, stamp=desk.stamp)
    assert desk.of_guarantee("status") == "withdrawing"
    desk.trade("B", "A")
    events.time_passed.send(None, stamp=desk.stamp)
    assert desk.of_guarantee("status") == "withdrawn"


def test_the_member_can_call_it_off_at_once(desk):
    desk.hold(row())
    desk.hold(row("NEW"))
    withdraw(desk, withdrawal_date="2025-06-17")
    desk.act("A", "keep-guarantee", desk.guarantee(), note="We still need it.")
    desk.run_day()
    assert desk.cap() == 4_000_000


def test_an_expired_guarantee_needs_no_replacement_and_a_held_one_keeps_its_member_from_leaving(desk):
    desk.hold(row(expires="2025-06-13"), row("OF-B", "B"))
    assert desk.statuses("A") == ["guarantee_expiring"]
    withdraw(desk)
    assert desk.statuses("A") == ["active"]
    with refused("B cannot leave yet"):
        membership.end(desk.member("B"), desk.stamp)


def test_two_racing_withdrawals_cannot_both_take_the_same_surplus(committed, tmp_path, time_machine):
    desk = GuaranteeDesk(time_machine).start(tmp_path, preset="dubai-clear")
    desk.hold(row(amount=100), row("TWO", amount=100))
    desk.trade("A", "B", seller_prevalidated=True)

    def take(reference):
        return lambda: withdrawing.withdraw(desk.guarantee(reference), desk.stamp, withdrawal_date=MONDAY, **PLAN)

    outcome = race(take("OLD"), take("TWO"))
    assert isinstance(outcome, Refusal)
    assert outcome.code == "not_covered"


@pytest.mark.parametrize("ground", ["anticipated", "actual"])
def test_a_demand_goes_to_the_bank_and_holds_the_guarantee_until_it_is_cancelled(desk, ground):
    desk.hold(row())
    desk.hold(row("NEW"))
    withdraw(desk, withdrawal_date="2025-06-17")
    desk.carry_out("demand-guarantee", desk.guarantee(), ground=ground)
    demand = desk.guarantee().events.get(kind="demanded").letter.content
    assert demand["addressee"] == BANK
    assert all(words in " ".join(demand["paragraphs"]) for words in ("pay us AED 2,000,000.00", f"an {ground} default"))
    desk.run_day()
    assert "has made a demand" in refusal(desk)
    desk.carry_out("cancel-guarantee-demand", desk.guarantee())
    withdraw(desk)


def test_what_the_bank_pays_becomes_cash_and_the_guarantee_is_used_up(desk):
    desk.hold(row(member="G", currency="USD", amount=1000))
    guarantee = desk.guarantee()
    desk.carry_out("demand-guarantee", guarantee, ground="actual", amount="400")
    assert "Only USD 600.00 is left" in desk.refusal(
        "risk", "demand-guarantee", guarantee, ground="actual", amount="601"
    )
    assert "Only USD 400.00 is demanded" in desk.refusal(
        "staff", "record-guarantee-payment", guarantee, amount="401", reference="P"
    )
    desk.carry_out("record-guarantee-payment", guarantee, amount="400", reference="P1")
    assert (desk.of_guarantee("value"), desk.cap("G")) == ("2202.00", 3670)

    desk.carry_out("demand-guarantee", desk.guarantee(), ground="declared")
    again = desk.refusal("staff", "record-guarantee-payment", guarantee, amount="600", reference="P1")
    assert "belongs to another movement" in again
    desk.carry_out("record-guarantee-payment", guarantee, amount="600", reference="P2")
    assert (desk.of_guarantee("status"), desk.cap("G"), desk.statuses("T")) == ("paid", 3670, ["no_guarantee"])
    assert not any(verify().values())


def test_only_risk_demands_and_a_rejected_demand_tells_the_member_nothing(desk):
    desk.hold(row(), row("GONE", expires="2025-06-13"))
    assert desk.act("treasury", "demand-guarantee", desk.guarantee(), ground="actual").status_code == 403
    assert "expired on" in desk.refusal("risk", "demand-guarantee", desk.guarantee("GONE"), ground="actual")
    letters = desk.letters()
    desk.act("risk", "demand-guarantee", desk.guarantee(), ground="anticipated")
    desk.reject()
    assert desk.letters() == letters
    assert "Demand" not in words_of(desk.browser("A").get("/portal/requests/"))
