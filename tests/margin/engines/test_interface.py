"""What holds for every model."""

from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from margin import engines
from tests.support import engine
from tests.support.checks import refused
from tests.support.engine import OTHER, US, buy, sell, totals

RULES = {
    "tiered": {"free_limit": "1000", "tiers": [["5000", "0.075"], ["6000", "0.5"]]},
    "scan": {
        "offset_limit": "0.8",
        "minimum": "10",
        "spreads": [{"legs": ["S0", "S1"], "gain_allowance": "0.35"}],
        "concentration": [{"symbol": "S0", "basis": "percent", "tiers": [["2", "0"], ["3", "0.01"]]}],
        "risk_limit_tiers": [["100", "0.1"]],
    },
}
MEMBERS = {1: {"risk_limit": 5, "additional_margin": 3}, 7: {"additional_margin": 4}}
days = engine.trades(st.decimals("0.001", 20, places=3))
every_model = pytest.mark.parametrize("name", ["client", "tiered", "scenario"])


def inputs(name, trades):
    return engine.inputs(trades, ["10.005", "7"], dvp=[2], foreign=[3], members=MEMBERS, model=name, **RULES)


@every_model
@settings(max_examples=15)
@given(data=st.data())
def test_the_order_of_trades_changes_nothing(name, data):
    trades = data.draw(days)
    one, other = (engines.calculate(inputs(name, day)) for day in (trades, data.draw(st.permutations(trades))))
    assert one.accounts.equals(other.accounts)
    assert one.members.equals(other.members)


@every_model
@settings(max_examples=15)
@given(trades=days)
def test_the_breakdown_adds_up(name, trades):
    given = inputs(name, trades)
    result = engines.calculate(given)
    for member in result.members.to_dicts():
        own = member["risk_limit_add_on"] + member["additional_margin"]
        accounts = result.accounts.filter(clearer_id=member["clearer_id"])["total_margin"].sum()
        assert member["total_margin"] == accounts + own == sum(member[part] for part in engines.PARTS)
    workings = engines.explain(given, {"client": "lines", "tiered": "tiers", "scenario": "sets"}[name])
    for account in result.accounts.to_dicts():
        rows = workings.filter(account_id=account["account_id"])
        if name == "client":
            assert account["initial_margin"] == rows["initial_margin"].sum()
        elif name == "tiered":
            assert 0 <= account["total_margin"] - rows["charge"].sum() < Decimal("0.01")
            assert rows["slice"].sum() == max(0, account["exposure"] - account["free_limit"])
        else:
            assert account["total_margin"] == rows["total"].max() + account["top_up"]


@every_model
def test_with_no_trades_there_is_only_additional_margin(name):
    given = inputs(name, [])
    assert engines.calculate(given).members.select("clearer_id", "total_margin").rows() == [(1, 3), (7, 4)]
    assert all(engines.explain(given, table).is_empty() for table in engines.MODELS[name].tables)


@every_model
def test_hypothetical_trades_count_as_booked_ones_do(name):
    first, more = [buy(500)], [sell(900, 11, symbol=1)]
    extra = engine.trade_frame(more).drop("id", "direct")
    assert totals(inputs(name, first).with_trades(extra)) == totals(inputs(name, first + more))


def test_prices_rates_and_rules_are_replaced_in_a_copy():
    given = inputs("client", [buy(100)])
    cheaper = given.with_prices(pl.DataFrame({"instrument_id": [0], "price": [Decimal(9)]}))
    dearer = cheaper.with_rates(pl.DataFrame({"instrument_id": [0], "rate": [Decimal("0.2")]}))
    other = given.with_rules(inputs("tiered", []).rules)
    assert [totals(one)[US] for one in (given, cheaper, dearer, other)] == [Decimal("100.05"), 190, 280, 0]


def test_picking_a_trading_member_shows_nothing_of_its_clearers_own():
    given = inputs("client", [engine.trade(2, OTHER, 200, 10, buyer_clearer=1)])
    picked = engines.calculate(given, pl.col("member_id") == 2).members
    assert picked.select("clearer_id", "add_on").rows() == [(1, 0)]


@pytest.mark.parametrize(("name", "quantity"), [("client", -100), ("scenario", -300)])
def test_exposures_are_the_quantities_whose_price_the_house_bears(name, quantity):
    given = inputs(name, [buy(100), sell(100), sell(300, prevalidated=True)])
    assert engines.exposures(given).filter(account_id=US)["quantity"].to_list() == [quantity]


def test_another_models_table_is_refused_by_name():
    with refused("client-level margin", "no spreads", "lines"):
        engines.explain(inputs("client", []), "spreads")
