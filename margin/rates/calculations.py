"""Margin rates by historical value at risk, in whole ten-thousandths until the end."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from clearinghouse import exact
from clearinghouse.corporate_actions.calculations import RETURN_PLACES, Ratios, returns
from clearinghouse.markets.bonds import months_before
from clearinghouse.markets.rulebook.rates import RateRules
from clearinghouse.money import RATE_PLACES

PLACES = 4
RATE = exact.decimal(RATE_PLACES)
FALLBACK = "fallback"
EPOCH = date(1970, 1, 1)
LARGEST_MOVE = 2**62
"""Only a price that multiplies by twenty thousand million is cut to this, so that moves fit in 64 bits."""

Day = int
"""Days since `EPOCH`, as polars keeps them. A market's history is too long for a date object per close."""

Sourced = tuple[int, str]


@dataclass(frozen=True)
class History:
    """One instrument's returns in date order. Each is `rise` − `fall`, which keeps their order and holds both."""

    days: NDArray[np.int64]
    moves: NDArray[np.int64]

    def __getitem__(self, chosen: slice | NDArray[np.bool_]) -> "History":
        return History(self.days[chosen], self.moves[chosen])


def history_start(day: date, rules: RateRules) -> date:
    """The earliest return that the rate of a day may read."""
    earliest = months_before(day, rules.buffer_months) if rules.buffer else day
    stressed = [first for first, _ in rules.stress_periods if rules.stress_weight]
    return min([months_before(earliest, max(*rules.window_months, rules.floor_months or 0)), *stressed])


def window_column(months: int) -> str:
    return f"window_{months}"


def rates(asked: pl.DataFrame, closes: pl.DataFrame, ratios: Ratios, rules: RateRules) -> pl.DataFrame:
    """For each `instrument_id` and `date`: `rate`, `rate_source` and each window's own figure, from earlier closes.

    1. In each window with enough returns, take rank ceil(confidence × n) of the returns, and of the negated returns.
       H is the highest of those. If the ranked move is from 100 to 110, it is 0.1000. With no such window the rate is
       the fallback.
    2. With a stress weight w, H is at least (1 − w) × H + w × S. S is the same rank among the returns of the stress
       periods or, with none there, the largest move in the longest window.
    3. With `floor_months`, H is at least the figure of a window of that length.
    4. With a buffer b, the rate is at least (1 + b) × the lowest H of the last `buffer_months`. At 25%, an H of 0.04
       gives 0.05, and so does a rise to 0.048. A rise to 0.06 gives 0.06, and 0.075 once it has lasted.
    5. The rate is at least the floor. Each step rounds up to four decimals.
    """
    moves = returns(closes, ratios, rules.horizon_days)
    keys = (moves["rise"] - moves["fall"]).clip(upper_bound=LARGEST_MOVE).cast(pl.Int64)
    ids, every = moves["instrument_id"].to_numpy(), History(moves["date"].cast(pl.Int64).to_numpy(), keys.to_numpy())
    wanted = asked.group_by("instrument_id").agg(pl.col("date").to_physical().unique().sort())
    rows = [
        (instrument_id, *row)
        for instrument_id, days in wanted.iter_rows()
        for row in _rates_of(every[slice(*ids.searchsorted([instrument_id, instrument_id + 1]))], days, rules)
    ]
    windows = [window_column(months) for months in _windows(rules)]
    schema = {"instrument_id": pl.Int64, "date": pl.Int32, "rate": pl.Int128, "rate_source": pl.String}
    return (
        pl.DataFrame(rows, schema | dict.fromkeys(windows, pl.Int128), orient="row")
        .with_columns(pl.col("date").cast(pl.Date), exact.from_units(pl.col("rate", *windows), PLACES).cast(RATE))
        .with_columns(pl.col("rate").fill_null(pl.lit(rules.fallback, RATE)))
        .sort("instrument_id", "date")
    )


def _rates_of(history: History, asked: Sequence[Day], rules: RateRules) -> Iterator[tuple[object, ...]]:
    """A row for each day asked. A buffer looks back at the days with a close, so those are measured too."""
    since = _months_before(asked[0], rules.buffer_months)
    looked_at = [day for day in history.days.tolist() if since <= day < asked[-1]] if rules.buffer else []
    measured = _measures(history, sorted({*asked, *looked_at}), rules)
    past = [(day, figure[0]) for day in looked_at if (figure := measured[day][0])]
    past_days, past_figures = [day for day, _ in past], [figure for _, figure in past]
    floor, buffered = (math.ceil(rules.floor * 10**PLACES), "floor"), 1 + Fraction(rules.buffer)
    for day in asked:
        figure, windows = measured[day]
        if figure and rules.buffer:
            first = bisect_left(past_days, _months_before(day, rules.buffer_months))
            lowest = min([figure[0], *past_figures[first : bisect_left(past_days, day)]])
            figure = _higher(figure, (math.ceil(lowest * buffered), "buffer"))
        yield day, *(_higher(figure, floor) if figure else (None, FALLBACK)), *windows


def _measures(
    history: History, days: Sequence[Day], rules: RateRules
) -> dict[Day, tuple[Sourced | None, list[int | None]]]:
    """By day: H with what set it, and the figure of each window."""
    confidence, weight, lengths = rules.confidence.as_integer_ratio(), Fraction(rules.stress_weight), _windows(rules)
    names = [f"{months}-month history" for months in lengths]
    unused: list[list[int]] = [[]] * len(days)
    slides = [
        _slide(history, days, rules.floor_months) if rules.floor_months else unused,
        _slide(_in_stress(history, rules), days, None) if weight else unused,
        *(_slide(history, days, months) for months in lengths),
    ]
    measures = {}
    for day, long, stressed, *windows in zip(days, *slides, strict=True):
        figures = [_ranked(moves, confidence) if len(moves) >= rules.min_returns else None for moves in windows]
        highest: Sourced | None = None
        for figure, name in zip(figures, names, strict=True):
            if figure is not None and (highest is None or figure > highest[0]):
                highest = figure, name
        if highest and weight:
            worst = _ranked(stressed, confidence) if stressed else _ranked(windows[-1], (1, 1))
            highest = _higher(highest, (math.ceil((1 - weight) * highest[0] + weight * worst), "stress weight"))
        if highest and len(long) >= rules.min_returns:
            highest = _higher(highest, (_ranked(long, confidence), f"{rules.floor_months}-month floor"))
        measures[day] = highest, figures
    return measures


def _slide(history: History, days: Sequence[Day], months: int | None) -> Iterator[list[int]]:
    """For each day in turn, the sorted moves of the months before it. It is one list, which each step updates."""
    window: list[int] = []
    start = end = 0
    firsts = history.days.searchsorted([_months_before(day, months) if months else _day(date.min) for day in days])
    for first, last in zip(firsts.tolist(), history.days.searchsorted(days).tolist(), strict=True):
        if first >= end:
            window = np.sort(history.moves[first:last]).tolist()
        else:
            for move in history.moves[end:last].tolist():
                insort(window, move)
            for move in history.moves[start:first].tolist():
                del window[bisect_left(window, move)]
        start, end = first, last
        yield window


def _ranked(moves: Sequence[int], confidence: tuple[int, int]) -> int:
    """The higher of the two tails' figures. Half of a move, rounded up, is its `rise`."""
    rank = -(-len(moves) * confidence[0] // confidence[1])
    step: int = 2 * 10 ** (RETURN_PLACES - PLACES)
    return -(-max(moves[rank - 1], -moves[-rank]) // step)


def _in_stress(history: History, rules: RateRules) -> History:
    stressed = np.zeros(len(history.days), bool)
    for first, last in rules.stress_periods:
        stressed |= (history.days >= _day(first)) & (history.days <= _day(last))
    return history[stressed]


def _higher(figure: Sourced, other: Sourced) -> Sourced:
    return other if other[0] > figure[0] else figure


def _windows(rules: RateRules) -> list[int]:
    return sorted(set(rules.window_months))


def _day(day: date) -> Day:
    return (day - EPOCH).days


@lru_cache(maxsize=2**15)
def _months_before(day: Day, months: int) -> Day:
    return _day(months_before(EPOCH + timedelta(day), months))
