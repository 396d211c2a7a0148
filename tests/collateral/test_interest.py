from datetime import date
from decimal import Decimal

from clearinghouse.verification import verify
from collateral import membership
from collateral.models import Accrual, Movement
from members.services.accounts import segregate
from tests.support.collateral import balances, latest_pdf
from tests.support.desk import Desk

THURSDAY = date(2025, 5, 29)


def test_closing_balances_earn_over_weekends_and_holidays_and_are_paid_when_the_next_month_opens(db, tmp_path):
    rules = 'market.holidays = [2025-06-02]\ncollateral.interest = { AED = "0.036" }'
    desk = Desk.open(tmp_path, rules, day=THURSDAY).with_members()
    desk.load(accounts="member,account\nA,C1")
    segregate(desk.member("A"), "C1", desk.stamp)
    desk.deposit(A=10_000)
    desk.deposit("SEG-C1", A=50)
    desk.load(collateral="reference,member,type,currency,amount\nUSD,B,cash,USD,5000")
    desk.run_day()
    assert "Margin 29 May 2025 1 AED 1.00" in latest_pdf("daily_statement")
    assert "it has interest still to be paid" in membership.collateral.ties(desk.member("A"))
    desk.deposit(A=10_000)
    desk.run_day()

    # 1.00 for Thursday, and 2.00 for each of Friday and Saturday. The client earns 0.005 a day, which makes 0.015.
    assert balances(desk) == {"margin": 20_000, "free_cash": 5, "SEG-C1": Decimal("50.02")}
    assert set(Movement.objects.filter(kind="interest").values_list("transaction__business_date")) == {
        (date(2025, 6, 3),)
    }
    months = [(row["month"], row["days"], row["interest"], row["paid_date"]) for row in desk.report("interest")]
    assert months[:2] == [("2025-05", "3", "5.00", "2025-06-03"), ("2025-06", "2", "4.00", "")]
    then = desk.report("interest", THURSDAY)[0]
    assert (then["interest"], then["paid_date"]) == ("1.00", "")

    desk.run_day()
    statement = latest_pdf("daily_statement")
    assert "Interest May 2025, margin Free cash Cash AED 5.00" in statement
    assert "Margin 1 Jun 2025 3 AED 6.00" in statement
    assert Movement.objects.filter(kind="interest").count() == 2
    assert not any(verify().values())


def test_nothing_accrues_where_the_rulebook_pays_none(desk):
    desk.deposit(A=10_000)
    desk.run_day()
    assert not Accrual.objects.exists()
