from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from clearinghouse.markets.rulebook.rates import RateRules
from margin.rates import services
from margin.rates.calculations import rates
from margin.rates.models import RateOverride
from tests.support.checks import refused
from tests.support.desk import MONDAY, Desk

DAY = date(2025, 8, 31)


def rate(closes, *, last=DAY - timedelta(1), gap=1, **changes):
    """Closes every `gap` days, ending on `last`."""
    rules = {"confidence": "0.99", "window_months": [6, 36], "min_returns": 1, "floor": "0.02", "fallback": "0.25"}
    rows = [(1, last - timedelta(gap * back), Decimal(close)) for back, close in enumerate(reversed(closes))]
    history = pl.DataFrame(rows, {"instrument_id": pl.Int64, "date": pl.Date, "close": pl.Decimal(38, 8)}, orient="row")
    row = rates(pl.DataFrame({"instrument_id": [1]}), history, DAY, RateRules(**rules | changes)).row(0, named=True)
    return row["rate"], row["rate_source"]


def test_a_move_from_100_to_110_gives_exactly_ten_percent():
    assert rate([100, 110]) == (Decimal("0.1"), "6-month history")


def test_falls_count_too_and_the_rate_rounds_up():
    assert rate([300, 200])[0] == Decimal("0.3334")


def test_the_nearest_rank_leaves_out_one_move_in_a_hundred():
    assert rate([100] * 99 + [105, 210])[0] == Decimal("0.05")
    assert rate([100] * 98 + [105, 210])[0] == 1


def test_a_quiet_symbol_gets_the_floor_and_a_new_one_the_fallback():
    assert rate([100, 101]) == (Decimal("0.02"), "floor")
    assert rate([100] * 60, min_returns=60) == rate([]) == (Decimal("0.25"), "fallback")
    assert rate([100] * 61, min_returns=60)[1] == "floor"


def test_the_days_own_close_is_not_read():
    assert rate([100, 105, 200], last=DAY)[0] == Decimal("0.05")


def test_a_window_starts_on_its_first_day():
    assert rate([100, 110], last=date(2025, 2, 28))[1] == "6-month history"
    assert rate([100, 110], last=date(2025, 2, 27))[1] == "36-month history"
    assert rate([100, 110], last=date(2022, 8, 30))[1] == "fallback"


@given(st.lists(st.decimals("0.01", 1000, places=3), min_size=2, max_size=150))
def test_rates_agree_with_a_plain_model(closes):
    moves = [Fraction(after) / Fraction(before) - 1 for before, after in pairwise(closes)]
    ranked = [Fraction("0.02")]
    for window in (moves[-19:], moves[-110:]):  # at one close in ten days, six months hold 19 and three years 110
        rank = ceil(Fraction(99, 100) * len(window))
        ranked += [sorted(window)[rank - 1], sorted(-move for move in window)[rank - 1]]
    assert rate(closes, gap=10)[0] == Fraction(ceil(max(ranked) * 10_000), 10_000)


def test_the_first_return_of_a_window_uses_a_close_from_before_it(db, tmp_path):
    desk = Desk.open(tmp_path, "market.holidays = []\nmargin.rates.min_returns = 1")
    desk.load(instruments="symbol\nX", prices="date,symbol,close\n2015-01-05,X,1\n2019-01-07,X,100\n2022-06-16,X,107")
    assert desk.column("margin_rates", "rate", key="symbol") == {"X": "0.070000"}


def test_an_override_holds_until_it_is_replaced_or_withdrawn(desk):
    desk.trade()
    desk.run_day()
    desk.load(margin_rates="symbol,rate\nAAA,15%")
    assert desk.margin("A") == 150
    override = RateOverride.objects.get(instrument__symbol="AAA", ended_at=None)
    services.withdraw_override(override.instrument, desk.stamp)
    desk.catch_up()
    assert desk.margin("A") == 250
    assert desk.column("margin_rates", "rate", MONDAY, key="symbol")["AAA"] == "0.100000"
    with refused("no rate override in force"):
        services.withdraw_override(override.instrument, desk.stamp)


def test_a_rate_written_as_a_bare_percentage_is_refused(desk):
    with refused("Write 10% as 0.10"):
        desk.load(margin_rates="symbol,rate\nAAA,10")
