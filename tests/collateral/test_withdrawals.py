from datetime import date, timedelta

import pytest
from django.core import mail
from django.utils import timezone

from clearinghouse.approvals import services as approvals
from clearinghouse.approvals.models import Request
from clearinghouse.approvals.registry import acts
from clearinghouse.errors import Refusal
from clearinghouse.stamps import Stamp
from clearinghouse.verification import verify
from collateral import registry
from collateral.models import Requirement, Withdrawal
from collateral.services import covering
from tests.support.checks import refused, tamper, words_of
from tests.support.collateral import balances, latest, latest_pdf, pledge, transfer, withdraw
from tests.support.desk import Desk, at
from tests.support.presets import open_desk
from tests.support.races import race


def prepare(desk):
    desk.deposit(A=1000, B=1000)
    desk.trade()


def ask(desk, amount, reference="OUT"):
    """As the member, by the desk's clock."""
    act, member = acts["withdraw-cash"], desk.member("A")
    form = act.bind(member, {"account": "margin", "amount": amount, "reference": reference, "reason": "Spare"})
    return approvals.submit(act, member, form, desk.user("A"), desk.now)


def test_a_request_reserves_its_amount_and_approval_pays_it(desk):
    desk.act("A", "withdraw-cash", desk.member("A"), amount="600", reference="OUT")
    page = words_of(desk.browser("A").get("/portal/collateral/"))
    assert "OUT Reserved Margin Cash AED 600.00" in page
    assert "AED 100.00 AED 1,000.00 AED 1,000.00 AED 300.00" in page
    with refused("Only AED 300.00"):
        withdraw(desk, 301)
    with refused("margin short by AED 1.00"):
        transfer(desk, "margin", "free_cash", 301)
    with refused("belongs to another movement"):
        withdraw(desk, 1, "OUT")
    withdraw(desk, 300)
    desk.approve()
    assert (Withdrawal.objects.get().status, balances(desk)) == ("paid", {"margin": 100})
    letter = latest_pdf("letter")
    assert "Approved: withdraw cash" in letter
    assert "Paid out, reference OUT – AED 600.00" in letter
    desk.work_off_jobs()
    assert "Letter LT-2025-000001 for Ay: Approved: withdraw cash" in [message.subject for message in mail.outbox]
    assert not any(verify().values())
    tamper("UPDATE collateral_withdrawal SET status = 'reserved'")
    assert "is reserved, but" in verify()["withdrawals against their requests"][0]


@pytest.mark.parametrize("end", ["rejected", "withdrawn", "expired"])
def test_a_request_that_ends_in_any_other_way_releases_it_and_says_so(desk, end):
    desk.act("A", "withdraw-cash", desk.member("A"), amount="900", reference="OUT")
    request = Request.objects.get()
    if end == "rejected":
        desk.act("checker", "reject", request, note="Not <today>")
    elif end == "withdrawn":
        desk.act("A", "withdraw-request", request)
    else:
        approvals.expire_overdue(timezone.now() + timedelta(days=5))
    assert Withdrawal.objects.get().status == "released"
    assert latest("letter").content["subject"] == f"{end.capitalize()}: withdraw cash"
    assert end != "rejected" or "The house's note: Not <today>" in latest_pdf("letter")
    assert withdraw(desk, 900, "OUT").amount == -900


def test_a_call_that_comes_after_the_request_stops_the_payment(desk):
    desk.act("A", "withdraw-cash", desk.member("A"), amount="1", reference="OUT")
    desk.trade(quantity=901)
    assert "open margin call" in words_of(desk.approve())
    assert (Withdrawal.objects.get().status, balances(desk)) == ("reserved", {"margin": 1000})


def test_securities_leave_only_as_far_as_the_rest_covers(desk):
    pledge(desk, "BBB", 10)
    withdraw(desk, 1000)
    fields = {"symbol": "BBB", "reference": "FOP"}
    assert "Only 2 of BBB" in words_of(desk.act("A", "withdraw-securities", desk.member("A"), quantity=3, **fields))
    desk.carry_out("withdraw-securities", desk.member("A"), maker="A", quantity=2, **fields)
    assert desk.margin("A", "collateral") == 112


def test_another_apps_limit_can_stop_a_withdrawal(desk, monkeypatch):
    def gaps(member, cover):
        return {"its cap": (desk.market.money(700) - cover.holdings.value).at_least_zero()}

    monkeypatch.setattr(covering, "objections", [registry.Objection("cap", gaps)])
    with refused("its cap short by AED 1.00"):
        ask(desk, "301")
    ask(desk, "300")


def test_cash_cannot_leave_if_that_would_break_the_minimum_or_void_too_much_by_a_limit(db, tmp_path):
    more = 'collateral = { issuer_limit = "1", minimum_cash = "0.2", instrument_limits.equity = "1" }'
    desk = open_desk(tmp_path, "muqassa", more)
    desk.deposit(A=100, B=1000)
    pledge(desk, "AAA", 10)
    desk.trade()
    # Cash of c leaves c + 0.4 × (c + 70), which is 100 at c = 51.43.
    with refused("Only SAR 48.57"):
        withdraw(desk, "48.58")
    desk.load(instruments="symbol,type\nGOV,government_bond", prices="date,symbol,close\n2025-06-16,GOV,100")
    pledge(desk, "GOV", 10)
    with refused("Only SAR 80.00"):
        withdraw(desk, "80.01")


def test_the_window_is_open_on_business_days_only_and_binds_the_request_not_its_approval(db, tmp_path):
    rules = """
        market.holidays = [2025-06-17]
        collateral = { withdrawal_window = { opens = 09:00:00, closes = 14:00:00 }, withdrawal_hours = 24 }
    """
    desk = Desk.open(tmp_path, rules).with_members()
    desk.deposit(A=100)
    for desk.now in (at(8, 59), at(14, 1), at(10, day=date(2025, 6, 17)), at(10, day=date(2025, 6, 21))):
        with refused("business days from 09:00 to 14:00"):
            ask(desk, "1")
    desk.now = at(14)
    request = ask(desk, "1")
    assert Withdrawal.objects.get().answer_by == at(14, day=date(2025, 6, 17))
    assert "OUT A Overdue" in words_of(desk.browser("treasury").get("/admin/"))
    approvals.approve(request, Stamp(desk.user("checker").username, at(18)))
    assert balances(desk) == {"margin": 99}


@pytest.mark.parametrize(("locked", "taken"), [(True, 600), (False, 1200)], ids=["locked", "control"])
def test_a_request_and_a_withdrawal_cannot_take_the_same_surplus(live_desk, monkeypatch, locked, taken):
    live_desk.deposit(A=1000)
    live_desk.user("A")
    if not locked:
        monkeypatch.setattr(covering, "lock", lambda member: Requirement.objects.get(member=member))
    second = race(lambda: ask(live_desk, "600"), lambda: withdraw(live_desk, 600))
    assert isinstance(second, Refusal) == locked
    assert Withdrawal.objects.get().amount + 1000 - balances(live_desk)["margin"] == taken
