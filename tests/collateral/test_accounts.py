import pytest

from clearinghouse.verification import verify
from margin.calls.models import MarginCall
from members.services.accounts import segregate
from tests.support.checks import refused, words_of
from tests.support.collateral import balances, latest_pdf, pledge, transfer, withdraw
from tests.support.presets import open_desk


def with_client(desk, member="A"):
    desk.load(accounts=f"member,account\n{member},C1")
    segregate(desk.member(member), "C1", desk.stamp)
    desk.deposit(B=10**6)
    return desk


@pytest.mark.parametrize("live", [False, True], ids=["in a run", "provisionally"])
def test_a_segregated_clients_collateral_covers_that_client_alone(desk, live):
    with_client(desk).deposit("SEG-C1", A=1000)
    desk.trade(buyer_account="C1", live=live)
    assert (desk.margin("A", "collateral"), desk.margin("A", "shortfall")) == (100, 0)
    with refused("Only AED 900.00"):
        withdraw(desk, 901, account="SEG-C1")
    desk.trade(quantity=30, live=live)
    assert (desk.margin("A", "shortfall"), MarginCall.objects.get().outstanding) == (30, 30)


def test_a_trading_members_client_has_its_account_with_the_clearer(desk):
    with_client(desk, "T").deposit("T/SEG-C1", G=70)
    desk.trade("T", buyer_account="C1")
    assert (desk.margin("G", "collateral"), desk.margin("G", "shortfall")) == (70, 30)


def test_where_the_house_does_not_cover_clients_the_call_names_them_and_a_transfer_meets_it(db, tmp_path):
    desk = with_client(open_desk(tmp_path, "muqassa"))
    desk.deposit(A=1000)
    desk.trade(buyer_account="C1")
    assert MarginCall.objects.get().outstanding == 100
    notice = latest_pdf("margin_call")
    assert "intraday funding account" in notice
    assert "SEG-C1 100.00 0.00 100.00" in notice
    transfer(desk, "margin", "SEG-C1", 60)
    assert MarginCall.objects.get().status == "part_met"
    transfer(desk, "margin", "intraday_funding", 40)
    assert MarginCall.objects.get().status == "met"


def test_cash_moves_between_house_accounts_and_to_a_client_but_never_from_one(desk):
    with_client(desk).deposit("free_cash", A=100)
    desk.carry_out("transfer-cash", desk.member("A"), maker="A", amount="60", reference="MOVE")
    assert "Cash in the A free cash account AED 100.00 AED 40.00" in latest_pdf("letter")
    transfer(desk, "margin", "SEG-C1", 10)
    transfer(desk, "margin", "default_fund", 5)
    for target in ("margin", "free_cash"):
        with refused("segregated client's cash"):
            transfer(desk, "SEG-C1", target, 1)
    with refused("two different accounts"):
        transfer(desk, "margin", "margin", 1)
    again = desk.act("A", "transfer-cash", desk.member("A"), amount="60", reference="MOVE")
    assert "would change nothing" in words_of(again)
    assert balances(desk) == {"free_cash": 40, "margin": 45, "SEG-C1": 10, "default_fund": 5}
    assert not any(verify().values())


def test_a_transfer_takes_only_cash_that_is_there_and_leaves_nothing_short(desk):
    desk.load(members="member,name,guarantee_contribution\nA,Ay,20")
    desk.deposit(A=50, B=1000)
    desk.deposit("default_fund", A=20)
    pledge(desk, "AAA", 10)
    desk.trade()
    with refused("has only AED 50.00"):
        transfer(desk, "margin", "intraday_funding", 51)
    with refused("margin short by AED 0.01"):
        transfer(desk, "margin", "free_cash", "20.01")
    with refused("the default fund account short by AED 1.00"):
        transfer(desk, "default_fund", "margin", 1)
    transfer(desk, "margin", "free_cash", 20)


def test_free_cash_can_meet_a_call_at_any_time_and_nothing_goes_back_under_one(desk):
    desk.deposit(B=1000)
    desk.deposit("free_cash", A=500)
    desk.deposit("default_fund", A=5)
    desk.trade()
    with refused("open margin call"):
        transfer(desk, "default_fund", "free_cash", 5)
    desk.trade(live=True, catch_up=False)
    transfer(desk, "free_cash", "margin", 200)
    assert MarginCall.objects.get().status == "met"


def test_a_trading_member_is_told_who_holds_the_collateral_and_nothing_of_its_accounts(desk):
    with_client(desk, "G")
    page = words_of(desk.act("T", "withdraw-cash", desk.member("T"), amount="1", reference="OUT"))
    assert "Its clearer holds the collateral" in page
    assert "SEG-C1" not in page
