from datetime import date

import pytest

from clearinghouse.ledger.models import Entry
from clearinghouse.markets.services import set_calendar_day
from clearinghouse.verification import verify
from settlement.positions.models import Position
from tests.support.checks import tamper
from tests.support.desk import MONDAY


@pytest.fixture
def desk(desk):
    desk.trade("A", "B", 100, 10)
    desk.trade("T", "A", 40, "10.25")
    return desk


def test_trades_add_up_to_a_position(desk):
    position = Position.objects.get(member__code="A")
    assert (position.bought, position.sold, position.net_quantity, position.net_cash) == (100, 40, 60, -590)


def test_obligations_are_each_exchange_members_own(desk):
    assert desk.column("obligations", "net_cash") == {"A": "-590.00", "B": "1000.00", "T": "-410.00"}


def test_a_member_that_nets_to_nothing_is_still_listed(desk):
    desk.trade("G", "G")
    assert desk.column("obligations", "net_cash")["G"] == "0.00"


def test_trades_settle_at_the_end_of_the_second_day_through_the_ledger(desk):
    desk.run_day(2)
    assert (len(desk.report("obligations")), desk.margin("A"), Entry.objects.count()) == (3, 60, 0)
    desk.run_day()
    assert (desk.report("obligations"), desk.margin("A", day=date(2025, 6, 18))) == ([], 0)
    assert set(Entry.objects.values_list("account__name", "asset", "amount")) == {
        ("settlement/A", "AED", -590),
        ("settlement/B", "AED", 1000),
        ("settlement/T", "AED", -410),
        ("settlement/A", "security:AAA", 60),
        ("settlement/B", "security:AAA", -100),
        ("settlement/T", "security:AAA", 40),
    }


def test_a_past_day_does_not_change_with_later_trades_or_settlement(desk):
    desk.run_day()
    then = desk.report("obligations", MONDAY)
    desk.trade(trade_date=MONDAY)
    desk.run_day(3)
    assert len(then) == 3
    assert desk.report("obligations", MONDAY) == then


def test_what_was_due_on_a_sudden_holiday_stays_margined_and_settles_the_next_day(desk):
    set_calendar_day(desk.market, date(2025, 6, 18), desk.stamp, is_open=False, name="Short notice")
    desk.run_day(2)
    assert (desk.market.business_date, desk.margin("A")) == (date(2025, 6, 19), 60)
    desk.trade(quantity=10, live=True)
    assert desk.margin("A") == 70
    desk.run_day()
    assert Position.objects.get(member__code="T").settled_date == date(2025, 6, 19)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE positions_position SET bought = 99 WHERE bought = 100",
        "DELETE FROM positions_position WHERE bought = 100",
        "DELETE FROM trades_trade WHERE quantity = 40",
    ],
)
def test_verify_finds_positions_that_differ_from_trades(desk, sql):
    assert verify()["positions against trades"] == []
    tamper(sql)
    assert "booked on 2025-06-16 differ" in verify()["positions against trades"][0]
