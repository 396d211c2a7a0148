from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil, prod
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearinghouse.markets.bonds import months_before
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.rates import RateRules
from margin.rates import services
from margin.rates.calculations import rates
from margin.rates.models import RateOverride
from tests.support.checks import refused
from tests.support.desk import MONDAY, Desk

DAY = date(2025, 8, 31)


RULES = {"confidence": "0.99", "window_months": [6, 36], "min_returns": 1, "floor": "0.02", "fallback": "0.25"}


def frame(closes):
    rows = [(1, day, Decimal(close)) for day, close in closes]
    return pl.DataFrame(rows, {"instrument_id": pl.Int64, "date": pl.Date, "close": pl.Decimal(38, 8)}, orient="row")


def dated(closes, last=DAY - timedelta(1), gap=1):
    """Closes every `gap` days, ending on `last`."""
    return [(last - timedelta(gap * (len(closes) - place)), close) for place, close in enumerate(closes, 1)]


def rate(closes, *, last=DAY - timedelta(1), gap=1, actions=(), **changes):
    asked = pl.DataFrame({"instrument_id": [1], "date": [DAY]})
    rows = rates(asked, frame(dated(closes, last, gap)), {1: actions} if actions else {}, RateRules(**RULES | changes))
    return rows.select("rate", "rate_source").row(0)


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


def test_a_split_is_no_fall():
    yesterday = DAY - timedelta(1)
    assert rate([100, 100, 52], actions=[(yesterday, Fraction(2))])[0] == Decimal("0.04")
    assert rate([100, 100, 52], actions=[(DAY, Fraction(2))])[0] == Decimal("0.48")
    assert rate([100, 52], gap=5, actions=[(yesterday - timedelta(2), Fraction(2))])[0] == Decimal("0.04")
    assert rate([330, 110], actions=[(yesterday, Fraction(3)), (yesterday, Fraction(11, 10))])[0] == Decimal("0.1")


def test_a_longer_horizon_measures_the_move_over_that_many_closes():
    assert rate([100, 105, 110, 111], horizon_days=2)[0] == Decimal("0.1")
    assert rate([100, 105], horizon_days=2)[1] == "fallback"


def test_the_buffer_is_used_up_by_a_rise_and_rebuilt_once_that_has_lasted():
    calm, buffer = [100, 104] * 5 + [100], {"buffer": "0.25", "gap": 10}
    assert rate(calm, **buffer) == (Decimal("0.05"), "buffer")
    assert rate([*calm, "104.8"], **buffer) == (Decimal("0.05"), "buffer")
    assert rate([*calm, 106], **buffer) == (Decimal("0.06"), "6-month history")
    assert rate([*calm, *[106] * 9], **buffer)[0] == Decimal("0.06")
    assert rate([*calm, *[106] * 11], **buffer) == (Decimal("0.075"), "buffer")


def test_stressed_observations_get_their_weight_and_never_lower_the_rate():
    closes, weight = [100, 80, 80, 80, "83.2"], {"stress_weight": "0.25", "gap": 400}
    crash = DAY - timedelta(1201)
    assert rate(closes, **weight, stress_periods=[(crash, crash)]) == (Decimal("0.08"), "stress weight")
    quiet = crash + timedelta(400)
    assert rate(closes, **weight, stress_periods=[(quiet, quiet)]) == (Decimal("0.04"), "6-month history")


def test_with_no_return_in_a_stress_period_the_largest_move_stands_in():
    assert rate([100] * 99 + [104, "124.8"], stress_weight="0.25") == (Decimal("0.08"), "stress weight")


def test_the_ten_year_floor_remembers_what_the_windows_have_forgotten():
    closes = [100, 80, 80, 80, "83.2"]
    assert rate(closes, gap=400, floor_months=120) == (Decimal("0.2"), "120-month floor")
    assert rate(closes, gap=1300, floor_months=120)[0] == Decimal("0.04")


def plain_rate(closes, day, rules, actions):
    """The docs' steps, one day at a time, in fractions."""

    def up(value):
        return Fraction(ceil(value * 10_000), 10_000)

    def ranked(window, confidence=rules.confidence):
        rank = ceil(confidence * len(window))
        return up(max(sorted(window)[rank - 1], sorted(-move for move in window)[rank - 1]))

    adjusted = [(on, Fraction(close) * prod(ratio for ex, ratio in actions if ex <= on)) for on, close in closes]
    moves = [(on, b / a - 1) for (_, a), (on, b) in zip(adjusted, adjusted[rules.horizon_days :], strict=False)]

    def measured(day):
        def window(months):
            return [move for on, move in moves if months_before(day, months) <= on < day]

        full = [window(months) for months in rules.window_months if len(window(months)) >= rules.min_returns]
        if not full:
            return None
        high, weight = max(map(ranked, full)), Fraction(rules.stress_weight)
        stressed = [move for on, move in moves if on < day and any(a <= on <= b for a, b in rules.stress_periods)]
        worst = ranked(stressed) if stressed else ranked(full[-1], 1)
        long = [ranked(window(rules.floor_months))] if len(window(rules.floor_months)) >= rules.min_returns else []
        return max(high, up((1 - weight) * high + weight * worst), *long)

    if (high := measured(day)) is None:
        return Fraction(rules.fallback)
    earlier = [measured(on) for on, _ in moves if months_before(day, rules.buffer_months) <= on < day]
    lowest = min([high, *(figure for figure in earlier if figure is not None)])
    return max(high, up(lowest * (1 + Fraction(rules.buffer))), Fraction(rules.floor))


@settings(max_examples=25)
@given(
    st.lists(st.decimals(90, 110, places=2), min_size=15, max_size=40),
    st.integers(1, 3),
    st.sampled_from(["0", "0.25"]),
    st.sampled_from(["0", "0.25"]),
)
def test_the_rate_over_time_agrees_with_a_plain_model_with_every_tool_on(closes, horizon, buffer, weight):
    closes = dated(closes, gap=20)
    tools = {"horizon_days": horizon, "buffer": buffer, "stress_weight": weight, "floor_months": 18}
    sizes = {"confidence": "0.8", "window_months": [3, 9], "min_returns": 3}
    rules = RateRules(**RULES | tools | sizes, stress_periods=[(closes[6][0], closes[8][0])])
    days, actions = [day for day, _ in closes[::2]] + [DAY], [(closes[10][0] - timedelta(3), Fraction(11, 10))]
    found = rates(pl.DataFrame({"instrument_id": 1, "date": days}), frame(closes), {1: actions}, rules)
    assert found["rate"].to_list() == [plain_rate(closes, day, rules, actions) for day in days]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", "0.040000"),
        ("floor_months = 120", "0.200000"),
        ("horizon_days = 2", "0.168000"),
        ('stress_weight = "0.25"\nstress_periods = [[2019-01-01, 2019-12-31]]', "0.080000"),
    ],
)
def test_a_market_reads_as_much_history_as_its_rules_need(db, tmp_path, keys, expected):
    desk = Desk.open(tmp_path, f"market.holidays = []\n[margin.rates]\nmin_returns = 1\n{keys}")
    desk.load(instruments="symbol\nX", prices="date,symbol,close\n2015-01-05,X,100\n2019-01-07,X,80\n2025-06-13,X,83.2")
    assert desk.column("margin_rates", "rate", key="symbol") == {"X": expected}


def test_the_docs_example_of_the_tools_is_a_valid_rulebook(tmp_path):
    docs = (Path(__file__).parents[2] / "docs" / "rates.md").read_text()
    (tmp_path / "tools.toml").write_text(docs.split("```toml")[1].split("```")[0])
    assert {rules.margin.rates.floor_months for rules in reading.read(str(tmp_path / "tools.toml")).values()} == {120}


def test_the_tools_are_off_in_every_preset():
    for name in reading.preset_names():
        for rules in (version.margin.rates for version in reading.read(name).values()):
            assert (rules.horizon_days, rules.buffer, rules.stress_weight, rules.floor_months) == (1, 0, 0, None)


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
