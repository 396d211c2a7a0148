import pytest

from members.services import suspensions
from tests.support.checks import refused
from tests.support.desk import MONDAY


def test_a_new_member_gets_its_standard_accounts(desk):
    member = desk.member("A")
    assert set(member.tradingaccounts.values_list("code", "position_account__code")) == {
        ("ALLOCATION", "CLIENT"),
        ("MARKET-MAKER", "HOUSE"),
        ("CLIENT-GROSS", "CLIENT"),
        ("CLIENT-NET", "CLIENT"),
        ("HOUSE-GROSS", "HOUSE"),
        ("HOUSE-NET", "HOUSE"),
    }
    assert [str(account) for account in member.investoraccounts.all()] == ["(omnibus)"]
    assert (member.collateral_accounts.count(), desk.member("T").collateral_accounts.count()) == (6, 0)


def test_codes_are_text_and_a_clearer_may_come_later_in_the_file(desk):
    desk.load(members="member,name,type,clearer\n007,Seven,trading,7\n7,Other,general,")
    assert desk.member("007").clearer == desk.member("7")


def test_a_correction_keeps_the_columns_that_it_lacks(desk):
    assert desk.load(members="member,name\nT,New name").changed == 1
    assert (desk.member("T").name, desk.member("T").clearer.code) == ("New name", "G")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("X,Ex,trading,,", "needs a general member"),
        ("X,Ex,trading,A,", "No general member"),
        ("X,Ex,direct,G,", "Only a trading member"),
        ("X,Ex,broker,,", "direct, general, trading"),
        ("X,,direct,,", "It is required"),
        ("X,Ex,direct,,0.001", "AED has 2 decimals"),
        ("G,Gee,direct,,", "only from direct to general"),
    ],
)
def test_a_member_that_makes_no_sense_is_refused(desk, row, reason):
    with refused(reason):
        desk.load(members=f"member,name,type,clearer,guarantee_contribution\n{row}")


def test_each_reason_for_a_suspension_lifts_on_its_own(desk):
    desk.trade(buyer="T")
    suspensions.suspend(desk.member("G"), "Late returns", desk.stamp)
    assert desk.column("members", "reasons") == {
        "A": "",
        "B": "margin_shortfall",
        "G": "margin_shortfall; staff_decision",
        "T": "clearer_suspended",
    }
    desk.deposit(G=100)
    assert [desk.column("members", "reasons")[code] for code in "GT"] == ["staff_decision", "clearer_suspended"]
    suspensions.reinstate(desk.member("G"), desk.stamp)
    assert [desk.column("members", "status")[code] for code in "GT"] == ["active", "active"]


def test_staff_cannot_lift_a_shortfall(desk):
    desk.trade()
    with refused("Other reasons lift when their cause ends"):
        suspensions.reinstate(desk.member("A"), desk.stamp)


def test_a_trading_member_follows_the_clearer_that_it_has_now(desk):
    suspensions.suspend(desk.member("G"), "Late returns", desk.stamp)
    desk.load(members="member,name,type,clearer\nU,You,trading,G\nA,Ay,general,\nT,Tee,trading,A")
    assert [desk.column("members", "status")[code] for code in "TU"] == ["active", "suspended"]


def test_a_past_day_shows_the_members_and_status_of_that_day(desk):
    desk.trade()
    desk.run_day()
    desk.deposit(A=100)
    desk.load(members="member,name\nX,Ex")
    assert desk.column("members", "status", MONDAY) == {
        "A": "suspended",
        "B": "suspended",
        "G": "active",
        "T": "active",
    }
    assert desk.column("members", "status")["A"] == "active"
