"""Margin rates by historical value at risk."""

from datetime import date

import polars as pl

from clearinghouse import exact
from clearinghouse.markets.bonds import months_before
from clearinghouse.markets.rulebook.rates import RateRules
from clearinghouse.money import RATE_PLACES

PLACES = 4
RATE = exact.decimal(RATE_PLACES)


def history_start(day: date, rules: RateRules) -> date:
    return months_before(day, max(rules.window_months))


def rates(instruments: pl.DataFrame, closes: pl.DataFrame, day: date, rules: RateRules) -> pl.DataFrame:
    """Add `rate` and `rate_source` to the instruments, from their closes dated before the day.

    In each window with enough returns, take rank ceil(confidence × n) of the returns, and of the negated returns. The
    rate is the highest of those, at least the floor, rounded up to four decimals. With no such window it is the
    fallback. If the ranked move is from 100 to 110, the rate is 0.1000.
    """
    moves = _moves(closes.filter(pl.col("date") < day))
    windows = pl.concat(_ranked(moves, day, months, rules) for months in sorted(rules.window_months))
    highest = windows.sort("units", descending=True, maintain_order=True).unique("instrument_id", keep="first")
    measured = exact.from_units(pl.col("units"), PLACES).cast(RATE)
    floor = exact.round_up(pl.lit(rules.floor, RATE), PLACES).cast(RATE)
    skipped, floored = pl.col("units").is_null(), measured < floor
    return (
        instruments.join(highest, on="instrument_id", how="left", maintain_order="left")
        .with_columns(
            rate=pl.when(skipped).then(pl.lit(rules.fallback, RATE)).when(floored).then(floor).otherwise(measured),
            rate_source=pl.when(skipped)
            .then(pl.lit("fallback"))
            .when(floored)
            .then(pl.lit("floor"))
            .otherwise("window"),
        )
        .drop("units", "window")
    )


def _moves(closes: pl.DataFrame) -> pl.DataFrame:
    """Each return and its negation, in ten-thousandths, rounded up.

    Rounding up keeps the order, so it can come before the ranking, and all of it can be done in whole numbers.
    """
    close = pl.col("close").to_physical()
    previous = close.shift().over("instrument_id")
    change = (close - previous) * 10**PLACES
    return (
        closes.sort("instrument_id", "date")
        .select(
            "instrument_id", "date", up=(change + previous - 1) // previous, down=(previous - 1 - change) // previous
        )
        .drop_nulls()
    )


def _ranked(moves: pl.DataFrame, day: date, months: int, rules: RateRules) -> pl.DataFrame:
    window = moves.filter(pl.col("date") >= months_before(day, months))
    window = window.filter(pl.len().over("instrument_id") >= rules.min_returns)
    parts, whole = rules.confidence.as_integer_ratio()
    index = (pl.len().cast(pl.Int64) * parts + whole - 1) // whole - 1
    ranked = window.group_by("instrument_id").agg(pl.col("up", "down").sort().get(index))
    return ranked.select(
        "instrument_id", units=pl.max_horizontal("up", "down"), window=pl.lit(f"{months}-month history")
    )
