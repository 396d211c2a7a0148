from datetime import date
from decimal import Decimal

import pytest

from clearinghouse.markets import services
from clearinghouse.markets.rulebook import reading
from tests.support.checks import refused
from tests.support.desk import Desk, rulebook

OLD, NEW = date(2000, 1, 1), date(2022, 1, 1)
CONCENTRATION = "margin.scan.concentration = [{}]"
ON_A = '{ symbol = "A", basis = "percent", tiers = [["10", "0.05"]] }'


def test_the_preset_moves_its_weekend_in_2022():
    versions = reading.read("dubai-clear")
    assert {day: rules.market.weekend for day, rules in versions.items()} == {OLD: ("fri", "sat"), NEW: ("sat", "sun")}


def test_tables_merge_into_every_version_of_the_preset(tmp_path):
    versions = rulebook(tmp_path, 'margin.rates.floor = "0.05"')
    assert [(v.margin.rates.floor, v.margin.rates.fallback) for v in versions.values()] == [
        (Decimal("0.05"), Decimal("0.25"))
    ] * 2


def test_a_value_replaces_the_presets_in_every_version(tmp_path):
    assert [rules.market.weekend for rules in rulebook(tmp_path, 'market.weekend = ["fri"]').values()] == [("fri",)]


def test_a_file_can_add_a_dated_version(tmp_path):
    versions = rulebook(tmp_path, "[[versions]]\neffective = 2026-01-01\nsettlement.cycle_days = 1")
    assert [rules.settlement.cycle_days for rules in versions.values()] == [2, 2, 1]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('margin.rates.flor = "0.1"', "margin.rates.flor: unknown key"),
        ("margin.rates.floor = 0.1", "in quotes"),
        ('margin.rates.floor = "2"', "margin.rates.floor"),
        ('margin.rates.floor = "NaN"', "margin.rates.floor"),
        ("settlement.cycle_days = -1", "settlement.cycle_days"),
        ('settlement.mode = "barter"', "settlement.mode"),
        ('market.currency = "XYZ"', "ISO 4217"),
        ('market.time_zone = "Mars/Olympus"', "IANA"),
        ('market.time_zone = "Asia"', "IANA"),
        ('market.weekend = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]', "market.weekend"),
        ("schedule.end_of_day = 07:00:00", "in that order"),
        ('boards.other = { name = "Other", main_for = ["equity"] }', "only one board"),
        ('margin.model = "tiered"', "needs a [margin.tiered] table"),
        ('margin.scan.risk_limit_tiers = [["5", "0.1"], ["5", "0.2"]]', "above the one before"),
        ('margin.scan.risk_limit_tiers = [["5", 0.1]]', "in quotes"),
        ('margin.scan.spreads = [{ legs = ["A"], gain_allowance = "0.5" }]', "margin.scan.spreads.0.legs"),
        ('margin.scan.spreads = [{ legs = ["A", "A"], gain_allowance = "0.5" }]', "each of the `legs` once"),
        (CONCENTRATION.format(ON_A.replace('"10"', '"1.5"')), "must be whole"),
        (CONCENTRATION.format(ON_A.replace("0.05", "5")), "as a fraction"),
        (CONCENTRATION.format(f"{ON_A}, {ON_A}"), "names A more than once"),
        ('margin.price_move.shares = "0.1"', "margin.price_move.shares"),
        ("versions = 3", "[[versions]]"),
        ("[[versions]]\nsettlement.cycle_days = 1", "`effective` date"),
        ('[[versions]]\neffective = 2026-01-01\nmarket.currency = "USD"', "only `weekend` can differ"),
        ("not toml", "not TOML"),
    ],
)
def test_a_bad_rulebook_is_refused_by_name(tmp_path, text, reason):
    with refused(reason):
        rulebook(tmp_path, text)


def test_an_unknown_preset_names_those_that_exist():
    with refused("nowhere", "dubai-clear"):
        reading.read("nowhere")


@pytest.mark.parametrize("preset", reading.preset_names())
def test_every_preset_can_be_run_from_2000_on(db, preset):
    desk = Desk("OLD")
    services.create_market(desk.code, reading.read(preset), date(2000, 2, 1), desk.stamp)
    desk.with_members().trade(quantity=2_000_000)
    desk.run_day()
    assert (desk.margin("A", day=date(2000, 2, 1)) > 0) == (desk.market.rules.margin.model != "none")
