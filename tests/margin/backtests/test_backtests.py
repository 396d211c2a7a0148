import html
import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command

from clearinghouse.access import Viewer
from clearinghouse.staff.links import url_of
from margin.backtests import queries
from margin.backtests.models import Backtest
from tests.support.checks import refused, words_of
from tests.support.desk import MONDAY, Desk

TUESDAY, WEDNESDAY = MONDAY + timedelta(1), MONDAY + timedelta(2)
COUNTS = ["observations", "missing", "exceptions", "largest_excess"]


def with_history(tmp_path, rules="", **closes):
    """Closes from 2 June 2025 on, one a day. None leaves a day out."""
    desk = Desk.open(tmp_path, f"market.holidays = []\n[margin.rates]\nmin_returns = 2\n{rules}")
    rows = [
        f"{date(2025, 6, day)},{symbol},{close}"
        for symbol, series in closes.items()
        for day, close in enumerate(series, 2)
        if close
    ]
    desk.load(instruments="\n".join(["symbol", *closes]), prices="\n".join(["date,symbol,close", *rows]))
    return desk


def moves(desk):
    return [(r["date"][-2:], r["side"], Decimal(r["rate"]), Decimal(r["move"])) for r in desk.report("backtest_moves")]


def test_each_move_is_set_against_a_rate_that_had_not_seen_it(db, tmp_path):
    """Two moves of up to 4% give the first rate. Then come +4%, −10%, +10% and +20%."""
    desk = with_history(tmp_path, X=[100, 104, 104, "108.16", "97.344", "107.0784", "128.49408"])
    assert moves(desk) == [
        ("06", "long", Decimal("0.04"), Decimal("0.1")),
        ("08", "short", Decimal("0.1"), Decimal("0.2")),
    ]
    long, short = desk.report("backtest_instruments")
    assert [long[name] for name in ("warm_up", *COUNTS, "coverage")] == ["2", "4", "0", "1", "0.06000000", "0.7500"]
    assert short["largest_excess"] == "0.10000000"


def test_a_trading_day_with_no_close_is_missing_from_the_first_close_on(db, tmp_path):
    desk = with_history(tmp_path, X=[100] * 7, Y=[None, 50, 50, 50, None, None, 50])
    rows = {row["symbol"]: (row["observations"], row["missing"]) for row in desk.report("backtest_instruments")}
    assert rows == {"X": ("4", "0"), "Y": ("1", "2")}
    assert desk.column("backtest_sides", "missing", key="side") == {"long": "2", "short": "2"}


def test_a_split_is_no_exception(db, tmp_path):
    desk = with_history(tmp_path, X=[100, 101, 100, 50])
    assert len(moves(desk)) == 1
    desk.load(corporate_actions="symbol,type,ex_date,new_shares,old_shares\nX,split,2025-06-05,2,1")
    assert moves(desk) == []


def test_over_two_days_the_rate_is_that_of_the_first(db, tmp_path):
    desk = with_history(tmp_path, "horizon_days = 2", X=[100, 100, 100, 100, 100, 110, 110])
    assert [(day, rate) for day, _, rate, _ in moves(desk)] == [("07", Decimal("0.02")), ("08", Decimal("0.02"))]
    last = queries.instrument_observations(queries.Period(desk.market, days=1))
    assert last["margin"].to_list() == [Decimal("0.02")] * 2


def prepare(desk):
    """On Monday T's client buys 100 AAA at 10 from B, with margin of 100 each. It closes at 8.50, then not at all."""
    desk.trade("T", "B", buyer_account="OF-T", settlement_date="2025-06-20")
    desk.run_day()
    desk.load(prices=f"date,symbol,close\n{TUESDAY},AAA,8.5")
    desk.run_day(2)


def accounts(desk, **options):
    return {row["member"]: [row[name] for name in COUNTS] for row in desk.report("backtest_accounts", **options)}


def test_an_accounts_loss_is_set_against_its_margin_of_the_day_before(desk):
    assert accounts(desk) == {"T": ["1", "1", "1", "50.00"], "B": ["1", "1", "0", ""]}
    assert accounts(desk, day=TUESDAY)["T"] == ["1", "0", "1", "50.00"]
    assert accounts(desk, day=MONDAY) == {}
    [loss] = desk.report("backtest_losses")
    assert list(loss.values()) == ["2025-06-17", "G", "T", "OF-T", "100.00", "150.00", "50.00"]


def test_the_published_rate_is_the_one_tested_and_a_later_rise_does_not_hide_an_exception(desk):
    assert moves(desk) == [("17", "long", Decimal("0.1"), Decimal("0.15"))]
    desk.load(prices="date,symbol,close\n2025-06-19,AAA,6.8", margin_rates="symbol,rate\nAAA,0.5")
    assert moves(desk)[-1] == ("19", "long", Decimal("0.1"), Decimal("0.2"))


def test_a_worker_keeps_each_days_test_and_makes_it_again_after_late_data(desk):
    def kept():
        desk.work_off_jobs(kind="backtest")
        names = ["instrument_exceptions", "instruments_missing", "accounts", "accounts_missing", "account_exceptions"]
        return list(Backtest.objects.order_by("date").values_list(*names))

    before = accounts(desk)
    assert kept() == [(0, 0, 0, 0, 0), (1, 1, 2, 0, 1), (0, 2, 0, 2, 0)]
    assert accounts(desk) == before
    desk.load(corporate_actions=f"symbol,type,ex_date,new_shares,old_shares\nAAA,bonus,{TUESDAY},1,10")
    assert accounts(desk)["T"] == ["1", "1", "0", ""]
    assert kept()[1] == (0, 1, 2, 0, 0)
    desk.load(prices=f"date,symbol,close\n{TUESDAY},BBB,30")
    assert kept()[1] == (1, 0, 2, 0, 0)


def test_a_sale_that_is_already_delivered_bears_no_loss(db, tmp_path):
    desk = Desk.open(tmp_path).with_members()
    desk.trade(seller_prevalidated="yes")
    desk.run_day()
    desk.load(prices=f"date,symbol,close\n{TUESDAY},AAA,15")
    desk.run_day()
    assert accounts(desk) == {"A": ["1", "0", "0", ""]}


@pytest.mark.parametrize(
    ("rules", "account", "excess"),
    [
        ('margin.model = "scenario"', "CLIENT", "50.00"),
        ('margin.model = "tiered"\nmargin.tiered = { free_limit = "400", tiers = [["1", "0.2"]] }', "", "30.00"),
    ],
)
def test_the_other_models_are_tested_by_their_own_accounts(db, tmp_path, rules, account, excess):
    desk = Desk.open(tmp_path, f"market.holidays = []\n{rules}").with_members()
    desk.trade()
    desk.run_day()
    desk.load(prices=f"date,symbol,close\n{TUESDAY},AAA,8.5")
    desk.run_day()
    assert [(r["member"], r["account"], r["excess"]) for r in desk.report("backtest_losses")] == [
        ("A", account, excess)
    ]


def test_a_member_sees_its_own_accounts_and_every_instrument(desk):
    def seen_by(code):
        return set(accounts(desk, viewer=Viewer(market_id=desk.market.pk, member_id=desk.member(code).pk)))

    assert [seen_by(code) for code in "GTBA"] == [{"T"}, {"T"}, {"B"}, set()]
    address = "/portal/backtests/account/?member=T&account=OF-T"
    assert desk.browser("B").get(address).status_code == 404
    browser, aaa = desk.browser("G"), desk.market.instruments.get(symbol="AAA")
    assert "OF-T T 1 1 1 0.00% AED 50.00 AED 50.00" in words_of(browser.get("/portal/backtests/"))
    assert "17 Jun 2025 AED 100.00 AED 150.00 AED 50.00" in words_of(browser.get(address))
    assert "AAA Long 1 1 1 0.00% 5.00% 5.00%" in words_of(browser.get("/portal/backtests/instruments/"))
    page = browser.get(f"/portal/backtests/instruments/{aaa.pk}/")
    assert "17 Jun 2025 Long 10.00% 15.00% 5.00%" in words_of(page)
    assert b"Exception: 1 marked" in page.content
    assert "greater than or equal to 1" in words_of(browser.get("/portal/backtests/?days=0&date=0001-01-01"))


def test_staff_go_from_the_days_test_to_each_instrument_and_account(desk):
    desk.work_off_jobs(kind="backtest")
    staff, seen, pages = desk.browser("staff"), set(), {}
    waiting = [url_of(Backtest.objects.get(date=TUESDAY))]
    while waiting:
        page = staff.get(waiting.pop())
        pages[page.context["title"]] = words_of(page)
        links = set(re.findall(r'href="(/admin/backtests/backtest/[a-z][^"]*days=1[^"]*)"', page.content.decode()))
        waiting += map(html.unescape, links - seen)
        seen |= links
    assert "AED 100.00 AED 150.00 AED 50.00" in pages["Back-test of OF-T at T"]
    assert "Margin covered every loss" in pages["Back-test of the omnibus account at B"]
    assert "Long 10.00% 15.00% 5.00%" in pages["Back-test of AAA"]


def test_the_api_gives_each_table_for_any_period(desk):
    api = desk.api("G")

    def results(route):
        return api.get(desk.url(f"backtests/{route}")).json()["results"]

    [account] = results("accounts/?member=T")
    assert (account["largest_excess"], account["missing"], account["verdict"]) == ("50", 1, "too many")
    assert results(f"accounts/?days=1&until={WEDNESDAY}")[0]["zone"] is None
    assert [row["exceptions"] for row in results("instruments/?symbol=AAA")] == [1, 0]
    assert [results(f"{table}/")[0]["excess"] for table in ("moves", "losses")] == ["0.05", "50.00"]
    assert results("members/")[0]["coverage"] == "0"
    assert api.get(desk.url("backtests/accounts/?days=0")).status_code == 400


def test_the_command_keeps_the_daily_tests_and_can_try_a_draft(db, tmp_path, capfd):
    desk = with_history(tmp_path, X=[100, 104, 104, "109.2"])
    desk.run_day()
    (tmp_path / "draft.toml").write_text('margin.rates.buffer = "0.25"')

    def exceptions(*more):
        call_command("backtest", "--market", desk.code, "--by", "moves", "--all", "--format", "csv", *more)
        return capfd.readouterr().out.splitlines()[1:]

    assert exceptions() == ["2025-06-05,X,short,0.04000000,0.05000000,0.01000000"]
    assert exceptions("--rulebook", str(tmp_path / "draft.toml")) == []
    assert Backtest.objects.get().date == MONDAY
    with refused("only 2025-06-17"):
        exceptions("--date", "2026-01-01")
