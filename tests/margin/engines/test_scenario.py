from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from margin import engines
from margin.engines.arrays import POINTS
from tests.support import engine, model
from tests.support.checks import refused
from tests.support.engine import TODAY, US, buy, sell, totals

PAIR = {"legs": ["S0", "S1"], "gain_allowance": "0.5"}


def scenario(trades, prices=(10, 10, 10), rates=None, *, divisors=None, groups=None, members=None, **scan):
    terms = {"divisors": divisors, "groups": groups, "members": members}
    return engine.inputs(trades, prices, rates, model="scenario", scan=scan, **terms)


def ours(given, table=None):
    rows = engines.explain(given, table) if table else engines.calculate(given).accounts
    return rows.filter(account_id=US)


def points(row):
    return [row[point] for point in POINTS]


def test_a_positions_whole_array():
    long, short = ours(scenario([buy(900), sell(300, symbol=1)]), "arrays").sort("symbol").to_dicts()
    assert points(long) == [0, 0, -300, -300, 300, 300, -600, -600, 600, 600, -900, -900, 900, 900, -630, 630]
    assert points(short) == [0, 0, 100, 100, -100, -100, 200, 200, -200, -200, 300, 300, -300, -300, 210, -210]
    assert (long["scanning_risk"], short["scanning_risk"]) == (900, 300)


def test_a_spreads_whole_array_its_credit_and_the_offset_limit():
    given = scenario([buy(1000), sell(800, symbol=1)], spreads=[PAIR], offset_limit="0.8")
    spread = ours(given, "spreads").filter(set="S2").row(0, named=True)
    assert points(spread) == [0, 0, 100, 100, 200, 200, 200, 200, 400, 400, 300, 300, 600, 600, 210, 420]
    assert (spread["risk_apart"], spread["scanning_risk"], spread["credit"]) == (1800, 600, 1200)
    assert ours(given, "sets").filter("highest").select("gross", "net", "initial_margin").rows() == [(1800, 600, 840)]


def test_the_extreme_points_bind_only_at_a_weight_above_a_half():
    assert [totals(scenario([buy(100)], extreme_weight=w))[US] for w in ("0.35", "0.5", "0.6")] == [100, 100, 120]


def test_spreads_go_in_order_and_the_first_leg_takes_the_sum_even_if_it_held_nothing():
    """S1 and S2 leave 600 down and 300 up under S0. With S3 short 600: 600 − 300 down, and 300 + 600 up."""
    day = [buy(1000, symbol=1), sell(800, symbol=2), sell(600, symbol=3)]
    first, second = PAIR | {"legs": ["S0", "S1", "S2"]}, PAIR | {"legs": ["S3", "S0"]}
    assert totals(scenario(day, [10] * 4, spreads=[first, second]))[US] == 900
    assert totals(scenario(day, [10] * 4, spreads=[second, first]))[US] == 1200


def test_a_nominal_range_stands_in_for_the_rate():
    assert totals(scenario([buy(100)], nominal_ranges={"S0": "2.5"}))[US] == 250


@pytest.mark.parametrize(
    ("day", "binds", "parts"),
    [
        ([buy(100, 11, due=TODAY), buy(100)], "S0+S1+S2", (200, 100, 0)),
        ([sell(100, due=TODAY), buy(60, due=TODAY + 1), buy(60)], "S1+S2", (120, 0, 0)),
        ([sell(100, due=TODAY + 1), buy(100, "9.9")], "S2", (100, -10, 0)),
        ([buy(100, 5)], "minimum", (100, -500, 450)),
        ([buy(100, 9), sell(100, 10)], "minimum", (0, -100, 150)),
        ([buy(100), sell(100)], "S0+S1+S2", (0, 0, 0)),
    ],
)
def test_the_highest_set_binds_or_else_the_minimum_if_anything_is_open(day, binds, parts):
    assert ours(scenario(day, minimum="50")).select("binds", "initial_margin", "variation_margin", "add_on").rows() == [
        (binds, *parts)
    ]


@pytest.mark.parametrize(("basis", "add_on"), [("percent", 150), ("nominal", 15)])
def test_concentration_is_marginal_on_the_net_quantity_over_all_dates(basis, add_on):
    rule = {"symbol": "S0", "basis": basis, "tiers": [["100", "0"], ["200", "0.05"], ["250", "0.1"]]}
    given = scenario([sell(400, due=TODAY), buy(100)], concentration=[rule])
    assert ours(given)["add_on"].item() == ours(given, "concentration")["charge"].sum() == add_on


def test_the_risk_limit_add_on_is_on_the_sum_of_a_clearers_accounts_and_not_on_additional_margin():
    day = [buy(1000), buy(500, buyer_position_account=2)]
    terms = {US: {"risk_limit": 1000, "additional_margin": 7}}
    result = engines.calculate(scenario(day, members=terms, risk_limit_tiers=[["100", "0.1"], ["200", "0.25"]]))
    assert result.members.select("risk_limit_add_on", "add_on", "total_margin").rows() == [
        (110, 117, 1617),
        (0, 0, 1500),
    ]


def test_a_missing_price_is_named():
    with refused("no price for S1"):
        totals(scenario([buy(1, symbol=1)], [10, None]))


@pytest.mark.parametrize("day", [[buy(10**10, "0.01")], [buy(9 * 10**8, "0.01", due=due) for due in range(18, 23)]])
def test_a_value_too_large_to_be_exact_stops_the_run(day):
    with refused("too large", "S0"):
        totals(scenario(day, [10**10]))


SYMBOLS = 4
NAMES = ["S0", "S1", "S2", "G"]
prices = st.decimals("0.001", 1000, places=3)
symbols = st.sampled_from([f"S{number}" for number in range(SYMBOLS)])
spreads = st.fixed_dictionaries(
    {"legs": st.lists(st.sampled_from(NAMES), min_size=2, unique=True), "gain_allowance": engine.shares(2)}
)
concentration = st.fixed_dictionaries(
    {
        "symbol": symbols,
        "basis": st.sampled_from(["percent", "nominal"]),
        "tiers": engine.rising(st.integers(1, 10**7), engine.shares()),
    }
)
markets = st.fixed_dictionaries(
    {
        "trades": engine.trades(prices, SYMBOLS),
        "prices": st.tuples(*[prices] * SYMBOLS),
        "rates": st.tuples(*[engine.shares(4)] * SYMBOLS),
        "divisors": st.tuples(*[st.sampled_from([1, 360, 365])] * SYMBOLS),
        "groups": st.tuples(*[st.sampled_from(NAMES)] * SYMBOLS),
        "offset_limit": engine.shares(2),
        "extreme_weight": st.just(Decimal("0.35")) | engine.shares(2),
        "minimum": st.decimals(0, 1000, places=2),
        "nominal_ranges": st.dictionaries(symbols, prices, max_size=1),
        "spreads": st.lists(spreads, max_size=3),
        "concentration": st.lists(concentration, max_size=2, unique_by=lambda rule: rule["symbol"]),
    }
)


@settings(max_examples=150)
@given(markets)
def test_the_engine_agrees_with_a_plain_model_of_all_16_points(market):
    worth = [Fraction(price) / divisor for price, divisor in zip(market["prices"], market["divisors"], strict=True)]
    expected = model.scenario_margin(market["trades"], TODAY, worth, market["rates"], market["groups"], market)
    assert totals(scenario(**market)) == expected


@settings(max_examples=40)
@given(markets)
def test_net_never_exceeds_gross(market):
    for row in engines.explain(scenario(**market), "sets").to_dicts():
        assert 0 <= row["net"] <= row["initial_margin"] <= row["gross"] + Decimal("0.01")
        assert row["net"] <= row["gross"]
        assert row["credit"] >= 0
