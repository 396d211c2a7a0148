"""Commands in this process. tests/journeys runs them as the operator does."""

from django.core.management import call_command

from clearinghouse.day import services as day
from tests.support.desk import MONDAY

TRADES = "trade_id,symbol,quantity,price,buyer,seller\n1,AAA,100,10,A,B"


def test_loading_again_after_a_crash_brings_margin_up_to_date_and_starts_nothing_else(desk, tmp_path, capsys):
    desk.load(trades=TRADES, catch_up=False)
    day.start(desk.market, MONDAY, "end_of_day", desk.stamp)
    (tmp_path / "trades.csv").write_text(TRADES)
    call_command("load", "trades", tmp_path / "trades.csv", market="TEST")
    assert "1 repeated" in capsys.readouterr().out
    assert (desk.margin("A"), desk.market.business_date) == (100, MONDAY)


def test_a_load_that_margin_cannot_follow_is_kept_and_warned_of(desk, tmp_path, capsys):
    desk.trade(quantity=10**12, price="0.01")
    (tmp_path / "prices.csv").write_text("date,symbol,close\n2025-06-16,AAA,9999999999")
    call_command("load_folder", tmp_path, market="TEST")
    assert "margin is not up to date. A position is too large" in capsys.readouterr().err
    assert desk.column("margin", "stale")["A"] == "yes"


def test_report_with_no_name_lists_the_reports(db, capsys):
    call_command("report")
    assert {"margin", "obligations"} < {line.split()[0] for line in capsys.readouterr().out.splitlines()}
