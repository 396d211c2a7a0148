from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from margin import engines
from tests.support import engine, model
from tests.support.checks import refused
from tests.support.engine import US, buy, sell


def calculate(trades, prices=(10,), rates=None, dvp=(), divisors=None):
    result = engines.calculate(engine.inputs(trades, prices, rates, dvp=dvp, divisors=divisors)).accounts
    return {row["account_id"]: (row["initial_margin"], row["variation_margin"]) for row in result.to_dicts()}


WORKED_BY_HAND = {
    "a DVP account is margined gross": ([buy(1000), sell(400, prevalidated=True)], True, 1400, 0),
    "rejected sides are netted": ([buy(1000, buyer_rejected=True), sell(400, seller_rejected=True)], True, 600, 0),
    "a net buyer pays on the difference": ([buy(1000), sell(400)], False, 600, 0),
    "a net seller pays on what is not pre-validated": (
        [buy(300), sell(500, 9, prevalidated=True), sell(200, 9)],
        False,
        200,
        500,
    ),
    "equal buys and sells take the sales not pre-validated": ([buy(100), sell(100)], False, 100, 0),
    "a pre-validated sale carries no risk": ([sell(100, 5, prevalidated=True)], False, 0, 0),
    "it still does in a DVP account": ([sell(100, 5, prevalidated=True, seller_rejected=True)], True, 0, 500),
    "a round trip's loss counts": ([buy(100, 12), sell(100, 11, prevalidated=True)], False, 0, 100),
    "trade dates offset in variation margin only": ([buy(100, 12), sell(100, 11, day=17)], False, 200, 100),
    "a profit gives no credit": ([buy(100, 1)], False, 100, 0),
}


@pytest.mark.parametrize("case", WORKED_BY_HAND)
def test_the_rules_give_the_figures_worked_by_hand(case):
    trades, dvp, initial, variation = WORKED_BY_HAND[case]
    assert calculate(trades, dvp=[US] if dvp else [])[US] == (initial, variation)


def test_initial_margin_rounds_up_on_each_line_and_variation_margin_once():
    trades = [buy(1, "1.01"), buy(1, "1.01", day=17)]
    assert calculate(trades, prices=["1.006"])[US] == (Decimal("0.22"), Decimal("0.01"))


def test_a_missing_price_stops_the_run_and_is_named():
    with refused("no price for S1"):
        calculate([buy(1), buy(1, symbol=1)], prices=[10, None, None], rates=["0.1"] * 3)


def test_a_value_too_large_to_be_exact_stops_the_run():
    with refused("too large", "S0"):
        calculate([buy(10**12, "0.01")], prices=[10**10])


prices = st.decimals("0.00000001", 100_000, places=8)


@settings(max_examples=200)
@given(
    engine.trades(prices),
    st.tuples(prices, prices),
    st.tuples(*[st.decimals(0, 1, places=6)] * 2),
    st.sets(engine.parties),
    st.tuples(*[st.sampled_from([1, 360, 365])] * 2),
)
def test_the_engine_agrees_with_a_plain_model(trades, values, rates, dvp, divisors):
    prices = [Fraction(value) / divisor for value, divisor in zip(values, divisors, strict=True)]
    assert calculate(trades, values, rates, dvp, divisors) == model.margin_by_account(trades, prices, rates, dvp)
