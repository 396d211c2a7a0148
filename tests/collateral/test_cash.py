from decimal import Decimal

import pytest

from clearinghouse.errors import Conflict, Refusal
from clearinghouse.ledger.models import Entry
from collateral.models import Movement, Requirement
from collateral.services import covering
from tests.support.checks import refused
from tests.support.collateral import withdraw
from tests.support.races import race


def test_a_deposit_is_a_double_entry(desk):
    desk.deposit(A="1000.50")
    assert set(Entry.objects.values_list("account__name", "asset", "amount")) == {
        ("collateral/margin/A", "AED", Decimal("1000.50")),
        ("house/bank", "AED", Decimal("-1000.50")),
    }


def test_free_cash_never_counts_and_the_contribution_comes_off(desk):
    desk.load(members="member,name,guarantee_contribution\nA,Ay,100")
    assert desk.margin("A", "collateral") == 0
    desk.deposit(A=1000)
    desk.deposit("intraday_funding", A=30)
    desk.deposit("free_cash", A=5000)
    assert desk.margin("A", "collateral") == 930
    desk.deposit("default_fund", A=250)
    assert desk.margin("A", "collateral") == 1030


def test_a_reference_moves_cash_once(desk):
    row = "reference,member,type,amount\nR,A,cash,10"
    desk.load(collateral=row)
    assert desk.load(collateral=row).repeated == 1
    with refused("different amount", kind=Conflict):
        desk.load(collateral=row + "0")
    assert desk.margin("A", "collateral") == 10


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("R,T,cash,AED,1", "Name its clearer"),
        ("R,A,cash,EUR,1", "in AED or USD only"),
        ("R,A,cash,AED,1.001", "AED has 2 decimals"),
        ("R,A,cash,AED,-1", "above zero"),
        ("R,A,gold,AED,1", "Use one of: cash"),
    ],
)
def test_collateral_that_cannot_be_held_is_refused(desk, row, reason):
    with refused(reason):
        desk.load(collateral=f"reference,member,type,currency,amount\n{row}")


def test_only_the_surplus_can_be_withdrawn_and_only_once(desk):
    desk.deposit(A=1000)
    desk.trade()
    with refused("Only AED 900.00"):
        withdraw(desk, "900.01")
    assert withdraw(desk, 900) == withdraw(desk, 900)
    assert desk.margin("A", "collateral") == 100
    with refused("belongs to another movement"):
        withdraw(desk, 1)


@pytest.mark.parametrize("amount", ["0", "-5", "0.001", "NaN", "Infinity"])
def test_a_bad_amount_is_refused(desk, amount):
    with refused("above zero"):
        withdraw(desk, amount)


def test_nothing_leaves_under_a_call(desk):
    desk.deposit("free_cash", A=1000)
    desk.trade()
    with refused("open margin call"):
        withdraw(desk, 1, account="free_cash")


@pytest.mark.parametrize("change", ["trade", "price"])
def test_a_withdrawal_waits_until_margin_has_seen_the_latest_change(desk, change):
    desk.deposit(A=1000)
    desk.trade()
    if change == "trade":
        desk.trade(live=True, catch_up=False)
    else:
        desk.load(prices="date,symbol,close\n2025-06-16,AAA,20", catch_up=False)
    with refused("waiting to be recalculated", kind=Conflict):
        withdraw(desk, 900)
    desk.catch_up()
    with refused("Only AED 800.00"):
        withdraw(desk, 900)


@pytest.mark.parametrize(("locked", "left"), [(True, 400), (False, -200)], ids=["locked", "control"])
def test_two_withdrawals_cannot_take_the_same_surplus(live_desk, monkeypatch, locked, left):
    live_desk.deposit(A=1000)
    if not locked:
        monkeypatch.setattr(covering, "lock", lambda member: Requirement.objects.get(member=member))
    second = race(lambda: withdraw(live_desk, 600), lambda: withdraw(live_desk, 600, "W2"))
    assert isinstance(second, Refusal) == locked
    assert sum(Movement.objects.values_list("amount", flat=True)) == left
