from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearinghouse.errors import Conflict
from clearinghouse.verification import verify
from collateral.models import Movement
from margin.calls.models import MarginCall
from tests.support.checks import refused, words_of
from tests.support.collateral import HEADER, balances, latest_pdf, line, lodge, pledge, withdraw
from tests.support.desk import MONDAY
from tests.support.presets import open_desk

BOND = "symbol,type,multiplier,coupon,coupons_per_year,day_count,expiry\nGOV,government_bond,0.01,0.06,2,30/360,{}"
ACTION = "symbol,type,ex_date,new_shares,old_shares,cancelled\nAAA,{},2025-06-17,{},{},{}"


def test_dollars_count_at_the_rulebooks_rate_and_are_kept_as_dollars(desk):
    lodge(desk, type="cash", currency="USD", amount="100.01")
    assert desk.margin("A", "collateral") == Decimal("367.03")
    assert (line(desk, "USD")["amount"], line(desk, "USD")["basis"]) == ("100.01", "USD 1 is AED 3.67")
    with refused("Only AED 0.00"):
        withdraw(desk, 1)
    desk.carry_out("withdraw-cash", desk.member("A"), currency="USD", amount="100.01", reference="OUT")
    assert not desk.report("collateral_lines")


def test_the_member_sees_why_a_holding_counts_for_less_in_the_portal_the_api_and_the_statement(desk):
    desk.load(members="member,name,group\nA,Ay,AYS", instruments="symbol,issuer\nBBB,AYS")
    pledge(desk, "AAA", 100)
    pledge(desk, "BBB", 10)
    pledge(desk, "BBB", 10, member="B")
    assert desk.column("margin", "collateral") == {"A": "700.00", "B": "140.00", "G": "0.00"}
    page = words_of(desk.browser("A").get("/portal/collateral/"))
    assert "AED 1,000.00 At the close of 10.00 on 16 Jun 2025 AED 300.00 Haircut of 30% AED 700.00" in page
    assert "AED 200.00 Issued by the member or its group AED 0.00" in page
    rows = desk.api("A").get(desk.url("collateral/lines/")).json()["results"]
    assert [(row["holding"], row["value"], row["taken_off"]) for row in rows] == [
        ("AAA", "700.00", "Haircut of 30%: 300.00"),
        ("BBB", "0.00", "Issued by the member or its group: 200.00"),
    ]
    desk.run_day()
    assert "Haircut of 30%: less 300.00" in latest_pdf("daily_statement")


def test_a_fall_in_a_pledged_price_raises_a_call_and_the_past_keeps_its_value(desk):
    desk.deposit(B=1000)
    pledge(desk, "BBB", 10)
    desk.trade()
    desk.run_day()
    desk.load(prices="date,symbol,close\n2025-06-17,BBB,10")
    assert MarginCall.objects.get().outstanding == 30
    assert (line(desk, "BBB")["value"], line(desk, "BBB", MONDAY)["value"]) == ("70.00", "140.00")


def test_a_posted_trade_is_checked_against_the_last_batch_without_valuing_anything(desk):
    desk.deposit(B=10**6)
    pledge(desk, "BBB", 100)
    with CaptureQueriesContext(connection) as queries:
        desk.trade(live=True)
    assert not [query for query in queries if "ledger_entry" in query["sql"]]
    assert not MarginCall.objects.exists()
    desk.trade(quantity=1301, live=True)
    assert MarginCall.objects.get().outstanding == 1


def test_a_security_needs_a_price_and_a_theoretical_one_stands_in_until_it_has_one(desk):
    desk.load(instruments=BOND.format("2030-03-16"))
    with refused("row 2, column symbol", "no price", "theoretical"):
        pledge(desk, "GOV", 10_000)
    desk.carry_out("set-theoretical-price", desk.market.instruments.get(symbol="GOV"), price="98.5")
    pledge(desk, "GOV", 10_000)
    assert line(desk, "GOV")["value"] == "9500.00"  # (98.5 + 1.5 accrued) × 100 × 95%
    desk.load(prices="date,symbol,close\n2025-06-16,GOV,88.5")
    assert (line(desk, "GOV")["value"], desk.margin("A", "collateral")) == ("8550.00", 8550)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("security,,,,NONE,1,,,", "no such instrument"),
        ("security,,,,AAA,,,,", "Give the security's quantity"),
        ("security,,,5,AAA,1,,,", "a security has a quantity"),
        ("security,free_cash,,,AAA,1,,,", "cash only"),
        ("cash,,,,,,,,", "Give the amount"),
        ("cash,,,5,AAA,,,,", "use the type security"),
        ("cash,SEG-X,,5,,,,,", "no such account"),
        ("fixed_deposit,,,5,,,Bank,,2030-01-01", "takes no fixed deposits"),
    ],
)
def test_a_row_that_cannot_be_held_says_why(desk, row, reason):
    with refused("Found 1 fault", reason):
        desk.load(collateral=f"{HEADER}\nR,A,{row}")


def test_a_withdrawals_reference_cannot_name_a_deposit(desk):
    desk.deposit(A=10)
    withdraw(desk, 5)
    with refused("different type", kind=Conflict):
        lodge(desk, reference="W1", type="cash", amount=5)


@pytest.mark.parametrize(("kind", "new", "old", "shares", "close"), [("split", 2, 1, 210, 5), ("bonus", 1, 4, 131, 8)])
def test_a_pledged_holding_keeps_its_value_across_an_ex_date_and_gets_its_shares_two_days_later(
    desk, kind, new, old, shares, close
):
    pledge(desk, "AAA", 105)
    desk.load(corporate_actions=ACTION.format(kind, new, old, "no"))
    desk.run_day()
    worth = shares * close * Decimal("0.7")
    assert desk.margin("A", "collateral") == worth  # from Monday's close, adjusted
    desk.load(prices=f"date,symbol,close\n2025-06-17,AAA,{close}")
    assert desk.margin("A", "collateral") == worth
    with refused("corporate action on AAA"):
        withdraw(desk, 1, symbol="AAA")
    desk.run_day(2)
    booked = Movement.objects.get(kind="corporate_action")
    assert (booked.amount, booked.transaction.business_date) == (shares - 105, date(2025, 6, 19))
    assert desk.margin("A", "collateral") == worth
    assert withdraw(desk, shares, symbol="AAA").amount == -shares
    assert not any(verify().values())


def test_an_action_that_is_cancelled_after_it_was_booked_is_reversed(desk):
    pledge(desk, "AAA", 100)
    desk.load(corporate_actions=ACTION.format("split", 2, 1, "no"))
    desk.run_day(3)
    desk.load(corporate_actions=ACTION.format("split", 2, 1, "yes"))
    assert desk.margin("A", "collateral") == 700
    desk.run_day()
    assert list(Movement.objects.order_by("pk").values_list("amount", flat=True)) == [100, 100, -100]


def test_a_matured_bond_counts_for_nothing_until_its_proceeds_replace_it(desk):
    desk.load(instruments=BOND.format(MONDAY), prices="date,symbol,close\n2025-06-16,GOV,100")
    pledge(desk, "GOV", 1000)
    desk.run_day()
    assert line(desk, "GOV")["taken_off"] == "Matured on 16 Jun 2025: 1000.00"
    fields = {"symbol": "GOV", "amount": "1030", "redeemed": True}
    desk.carry_out("record-proceeds", desk.member("A"), reference="RED", **fields)
    assert ([row["holding"] for row in desk.report("collateral_lines")], balances(desk)) == (["AED"], {"margin": 1030})
    assert "holds no GOV" in words_of(desk.act("staff", "record-proceeds", desk.member("A"), reference="2", **fields))


def test_the_issuer_limit_and_the_selection_refuse_new_deposits(db, tmp_path):
    desk = open_desk(tmp_path, "muqassa", 'collateral.selected.equity = ["AAA", "SISTER"]')
    desk.load(
        instruments="symbol,type,issuer\nAAA,equity,ONE\nSISTER,equity,ONE\nGOV,government_bond,STATE",
        prices="date,symbol,close\n2025-06-16,SISTER,10\n2025-06-16,GOV,100",
    )
    desk.deposit(B=2100)
    desk.deposit("free_cash", B=10**6)
    pledge(desk, "AAA", 100)  # 700 of 2,800 is the 25% exactly
    with refused("issuer limit refuses more of ONE"):
        pledge(desk, "SISTER", 1, member="B")
    with refused("not among the equities"):
        pledge(desk, "BBB", 1)
    pledge(desk, "GOV", 1000)
    pledge(desk, "SISTER", 1, member="B")
