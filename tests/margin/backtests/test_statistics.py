"""The first three figures are those of MathWorks' reference pages for `varbacktest`, and the zones are Basel's."""

import math
from datetime import date, timedelta
from decimal import Decimal

import polars as pl
import pytest

from margin.backtests import statistics
from margin.backtests.calculations import summary


def rounded(outcome):
    return round(outcome.ratio, 5), round(outcome.p, 5)


def test_kupiecs_test_gives_the_published_figures():
    assert rounded(statistics.kupiec(1043, 57, 0.05)) == (0.46147, 0.49694)


def test_christoffersens_tests_give_the_published_figures():
    clustering = statistics.independence(932, 53, 53, 4)
    assert rounded(clustering) == (0.25866, 0.61104)
    assert rounded(statistics.conditional_coverage(statistics.kupiec(1043, 57, 0.05), clustering)) == (0.72013, 0.69763)


def test_the_traffic_light_has_basels_zones():
    zones = [statistics.traffic_light(250, count, 0.01) for count in range(251)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 241


@pytest.mark.parametrize(("days", "verdict"), [(1, "as expected"), (250, "too few"), (100_000, "too few")])
def test_no_exception_at_all_is_never_under_margining(days, verdict):
    assert statistics.kupiec(days, 0, 0.01).ratio == pytest.approx(-2 * days * math.log(0.99))
    assert (statistics.traffic_light(days, 0, 0.01), statistics.verdict(days, 0, 0.01)) == ("green", verdict)
    assert statistics.independence(days - 1, 0, 0, 0).p == 1


def test_an_exception_every_day_is_red():
    assert (statistics.traffic_light(20, 20, 0.01), statistics.verdict(20, 20, 0.01)) == ("red", "too many")


def summed_up(losses, confidence):
    rows = [("X", date(2020, 1, 1) + timedelta(day), 10, loss) for day, loss in enumerate(losses)]
    schema = {"name": pl.String, "date": pl.Date, "margin": pl.Decimal(38, 2), "loss": pl.Decimal(38, 2)}
    shuffled = pl.DataFrame(rows, schema, orient="row").sample(fraction=1, shuffle=True, seed=1)
    return summary(shuffled, ["name"], Decimal(confidence)).row(0, named=True)


def test_a_series_with_the_published_counts_gives_the_published_figures():
    """49 exceptions alone and 4 pairs make 57, and the pairs of days 932, 53, 53 and 4."""
    losses = [0, 11] * 49 + [0, 11, 11] * 4
    row = summed_up(losses + [0] * (1043 - len(losses)), "0.95")
    figures = [f"{test}_{figure}" for test in ("kupiec", "independence", "conditional") for figure in ("ratio", "p")]
    assert [str(row[name]) for name in figures] == ["0.46147", "0.49694", "0.25866", "0.61104", "0.72013", "0.69763"]


def test_a_loss_equal_to_the_margin_is_covered_and_a_missing_one_is_counted_apart():
    row = summed_up([10, 11, None, 14, -50, None, 3, 0], "0.99")
    names = ["observations", "missing", "exceptions", "coverage", "largest_excess", "average_excess"]
    assert [row[name] for name in names] == [6, 2, 2, Decimal("0.6666"), 4, Decimal("2.5")]


def test_with_nothing_observed_there_is_no_verdict():
    row = summed_up([None, None], "0.99")
    assert [row[name] for name in ("observations", "missing", "coverage", "zone", "kupiec_p")] == [
        0,
        2,
        None,
        None,
        None,
    ]


def test_at_full_confidence_any_exception_is_too_many():
    row = summed_up([0, 11], "1")
    assert (row["zone"], row["verdict"], row["kupiec_p"]) == ("red", "too many", 0)
