from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearinghouse.markets.rulebook import reading
from margin import engines
from tests.support import engine, model
from tests.support.checks import refused
from tests.support.engine import OTHER, TODAY, US, buy, sell, totals

CRORE = 10**7
DHAKA = reading.read("dhaka")
LATEST = DHAKA[max(DHAKA)].margin.tiered.model_dump()


def tiered(trades, rules=LATEST, **terms):
    return engine.inputs(trades, [None], model="tiered", tiered=rules, **terms)


@pytest.mark.parametrize(
    ("effective", "lakhs", "minutes", "suspend"),
    [
        ("2000-01-01", "82.5", 60, "when_overdue"),
        ("2002-06-18", "82.5", 0, "at_once"),
        ("2005-02-12", "550", 0, "at_once"),
        ("2008-07-15", "450", 0, "at_once"),
        ("2009-09-08", "150", 0, "at_once"),
        ("2009-11-15", "50", 0, "at_once"),
        ("2010-03-15", "100", 0, "at_once"),
    ],
)
def test_each_of_the_seven_versions_gives_the_figure_worked_by_hand(effective, lakhs, minutes, suspend):
    """Capital of half a crore. It buys 7 crore and 3 more directly, and sells 1 paid in and 1 abroad, unpaid."""
    day = [
        buy(7, CRORE),
        buy(3, CRORE, direct=True),
        sell(1, CRORE, prevalidated=True),
        sell(1, CRORE, seller_account=5),
    ]
    rules = DHAKA[date.fromisoformat(effective)].margin
    capital = {US: {"paid_up_capital": CRORE // 2}, OTHER: {"paid_up_capital": CRORE}}
    assert totals(tiered(day, rules.tiered.model_dump(), foreign=[5], members=capital))[US] == Decimal(lakhs) * 10**5
    assert (len(DHAKA), rules.calls.intraday_minutes, rules.calls.suspend) == (7, minutes, suspend)


def test_exposure_at_the_free_limit_pays_nothing_and_a_paisa_more_pays_a_paisa():
    assert [totals(tiered([buy(1, price)]))[US] for price in ("50000000", "50000000.01")] == [0, Decimal("0.01")]


def test_each_exchange_member_has_its_own_free_limit_and_the_clearer_owes_the_sum():
    day = [engine.trade(member, OTHER, 6, CRORE, buyer_clearer=3) for member in (1, 2)]
    assert engines.calculate(tiered(day)).members.filter(clearer_id=3)["total_margin"].item() == 4_000_000


def test_a_change_of_clearer_brings_no_second_free_limit():
    day = [buy(4, CRORE, buyer_clearer=3), buy(2, CRORE, buyer_clearer=2)]
    owed = dict(engines.calculate(tiered(day)).members.select("clearer_id", "total_margin").rows())
    assert owed == {2: 2_000_000, 3: 0, OTHER: 0}


def test_missing_capital_is_named_where_the_free_limit_needs_it():
    with refused("paid-up capital", "M1."):
        totals(tiered([buy(1)], LATEST | {"capital_multiple": 4}))


amounts = st.decimals(0, 10**9, places=2)
rulebooks = st.fixed_dictionaries(
    {
        "free_limit": amounts,
        "capital_multiple": st.just(0) | st.decimals(0, 5, places=6),
        "sales": st.sampled_from(["all", "none", "foreign_unpaid"]),
        "tiers": engine.rising(st.decimals("0.01", 10**9, places=2), engine.shares()),
    }
)
days = engine.trades(st.decimals("0.001", 1000, places=3))


@settings(max_examples=100)
@given(days, rulebooks, st.sets(engine.parties), st.tuples(*[amounts] * 4))
def test_the_engine_agrees_with_a_plain_model(trades, rules, foreign, capital):
    members = {number: {"paid_up_capital": amount} for number, amount in enumerate(capital)}
    ours = totals(tiered(trades, rules, foreign=foreign, members=members))
    assert ours == model.tiered_margin(trades, TODAY, rules, foreign, capital)


@settings(max_examples=50)
@given(rulebooks, st.lists(st.decimals("0.01", 3 * 10**9, places=2), min_size=8, max_size=8))
def test_tiers_never_fall_as_exposure_rises(rules, exposures):
    day = [engine.trade(member, OTHER, 1, exposure) for member, exposure in enumerate(sorted(exposures), 1)]
    owed = totals(tiered(day, rules | {"capital_multiple": 0}))
    in_order = [owed[member] for member in range(1, 9)]
    assert in_order == sorted(in_order)
