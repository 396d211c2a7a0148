from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clearinghouse import blobs
from clearinghouse.verification import verify
from margin import services
from margin.runs.models import MarginRun, ProvisionalChange, TradeSnapshot
from tests.support.checks import tamper
from tests.support.desk import MONDAY, Desk
from tests.support.races import race


@pytest.fixture
def desk(desk):
    desk.deposit(A=10_000, B=10_000, G=10_000)
    return desk


def test_every_clearing_member_is_reported_and_a_trading_members_margin_falls_on_its_clearer(desk):
    desk.trade(buyer="T")
    desk.trade(buyer="G", quantity=50)
    assert desk.column("margin", "total_margin") == {"A": "0.00", "B": "150.00", "G": "150.00"}


@pytest.mark.parametrize(("currency", "margin", "cash"), [("JPY", "4", "-31"), ("KWD", "3.705", "-30.705")])
def test_rounding_follows_the_markets_currency(db, tmp_path, currency, margin, cash):
    desk = Desk.open(tmp_path, f'market.holidays = []\nmarket.currency = "{currency}"').with_members()
    desk.trade(quantity=3, price="10.235")
    assert (desk.column("margin", "total_margin")["A"], desk.column("obligations", "net_cash")["A"]) == (margin, cash)
    desk.run_day(3)
    assert not any(verify().values())


def test_a_market_that_has_had_no_run_reports_nothing(db, tmp_path):
    assert Desk.open(tmp_path).report("margin") == []


def test_a_line_gives_its_price_rate_and_rule_and_the_lines_add_up(desk):
    desk.trade(price=11, buyer_account="X")
    desk.trade("B", "A", 30, 20, "BBB", seller_account="X")
    ours = [row for row in desk.report("margin_lines") if row["member"] == "A"]
    shown = ("account", "symbol", "rule", "price_source", "rate_source", "initial_margin")
    assert [(*(row[name] for name in shown), Decimal(row["price"]), Decimal(row["result"])) for row in ours] == [
        ("X", "AAA", "net purchase", "close", "override", "100.00", 10, -100),
        ("X", "BBB", "sales not pre-validated", "close", "override", "60.00", 20, 0),
    ]
    assert desk.column("margin_accounts", "total_margin")["A"] == desk.column("margin", "total_margin")["A"] == "260.00"


def test_a_run_is_reproduced_after_its_prices_rates_and_accounts_have_changed(desk):
    desk.trade(buyer_account="X")
    desk.trade("B", "A", 40, seller_account="X")
    desk.run_day()
    then = desk.report("margin_lines", MONDAY)
    desk.load(
        prices="date,symbol,close\n2025-06-16,AAA,20",
        margin_rates="symbol,rate\nAAA,0.5",
        accounts="member,account,dvp\nA,X,yes",
    )
    assert (desk.margin("A", day=MONDAY), desk.margin("A")) == (60, 1400)
    assert desk.report("margin_lines", MONDAY) == then
    assert not any(verify().values())


def test_the_last_figure_stands_over_the_weekend(desk):
    desk.run_day(4)
    desk.trade()
    desk.run_day()
    assert desk.margin("A", day=date(2025, 6, 21)) == 100


def test_runs_share_the_snapshot_of_a_day_whose_trades_have_not_changed(desk):
    desk.trade()
    desk.run_day()
    assert TradeSnapshot.objects.get().runs.count() == 3


def test_a_posted_trade_updates_only_its_accounts_and_provisionally(desk):
    desk.trade("A", "G", buyer_account="X")
    runs = MarginRun.objects.count()
    desk.trade("B", "A", 40, seller_account="X", live=True)
    desk.trade("B", "A", 10, seller_account="X", live=True)
    assert MarginRun.objects.count() == runs
    assert {change.clearer.code for change in ProvisionalChange.objects.all()} == {"A", "B"}
    assert desk.column("margin", "provisional") == {"A": "yes", "B": "yes", "G": "no"}
    provisional = desk.column("margin", "total_margin")
    services.run_and_check_cover(desk.market, "intraday", desk.stamp)
    assert desk.column("margin", "total_margin") == provisional == {"A": "50.00", "B": "50.00", "G": "100.00"}
    assert not ProvisionalChange.objects.exists()


def test_figures_say_that_they_are_stale_until_margin_catches_up(desk):
    desk.trade(live=True, catch_up=False)
    assert desk.column("margin", "stale") == {"A": "yes", "B": "yes", "G": "no"}
    desk.catch_up()
    assert set(desk.column("margin", "stale").values()) == {"no"}


def test_a_trade_booked_during_a_run_leaves_its_clearer_stale(live_desk):
    live_desk.deposit(A=10_000, B=10_000)
    race(
        lambda: live_desk.trade(live=True, catch_up=False),
        lambda: services.run_and_check_cover(live_desk.market, "intraday", live_desk.stamp),
    )
    assert (live_desk.margin("A"), live_desk.column("margin", "stale")["A"]) == (0, "yes")
    live_desk.catch_up()
    assert live_desk.margin("A") == 100


@pytest.mark.parametrize(
    ("sql", "difference"),
    [
        ("UPDATE runs_membermargin SET initial_margin = 1 WHERE initial_margin = 100", "not the sum of their accounts"),
        ("UPDATE runs_marginrun SET settling_from = '2030-01-01'", "no longer give its results"),
        ("UPDATE trades_trade SET seller_prevalidated = true", "differs from the stored trades"),
    ],
)
def test_verify_finds_a_run_that_does_not_follow_from_its_inputs(desk, sql, difference):
    desk.trade()
    tamper(sql)
    assert difference in str(verify())


def test_verify_finds_a_changed_snapshot(desk):
    desk.trade()
    default_storage.save(blobs.path(TradeSnapshot.objects.get().sha256), ContentFile(b"other"))
    assert "missing or were changed" in verify()["margin runs against their inputs"][0]
