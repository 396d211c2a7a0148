"""Prices on either side of a split or bonus issue, made comparable."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction

import polars as pl

RETURN_PLACES = 8

Ratios = Mapping[int, Sequence[tuple[date, Fraction]]]
"""By instrument id: each ex-date, with the number of shares that one share became."""


def shares_from_one(ratios: Ratios, instrument_id: int, since: date, until: date) -> Fraction:
    """What one share held at the close of `since` has become by the close of `until`."""
    crossed = (ratio for ex_date, ratio in ratios.get(instrument_id, ()) if since < ex_date <= until)
    return math.prod(crossed, start=Fraction(1))


def returns(closes: pl.DataFrame, ratios: Ratios, horizon: int = 1) -> pl.DataFrame:
    """Each close that has one `horizon` closes before it, with that one as `previous`, dated `since`.

    The return is close × the shares that one has become ÷ previous − 1: from 100 to 51 across a split of 2 for 1, it
    is 0.02. `rise` is the return and `fall` its negation, each in whole units of 10⁻⁸, rounded up. Rounding up keeps
    their order, and the result of any comparison with a rate, so nothing that follows needs a fraction.
    """
    pairs = (
        closes.sort("instrument_id", "date")
        .with_columns(since=pl.col("date").shift(horizon), previous=pl.col("close").shift(horizon))
        .filter(pl.col("instrument_id") == pl.col("instrument_id").shift(horizon))
    )
    close, previous = pl.col("close").to_physical(), pl.col("previous").to_physical()
    change = (close - previous) * 10**RETURN_PLACES
    plain = pairs.with_columns(rise=(change + previous - 1) // previous, fall=(previous - 1 - change) // previous)
    return _adjusted(plain, ratios) if ratios else plain


def _adjusted(plain: pl.DataFrame, ratios: Ratios) -> pl.DataFrame:
    """Few returns cross an ex-date, so those are done again as fractions, which cannot overflow."""
    ex_dates = pl.DataFrame(
        [(instrument_id, ex_date) for instrument_id, actions in ratios.items() for ex_date, _ in actions],
        {"instrument_id": pl.Int64, "ex_date": pl.Date},
        orient="row",
    )
    crossing = (
        plain.with_row_index()
        .join(ex_dates, on="instrument_id")
        .filter(pl.col("ex_date").is_between("since", "date", closed="right"))
        .unique("index")
        .sort("index")
    )
    units = [
        (Fraction(close) / Fraction(previous) * shares_from_one(ratios, instrument_id, since, day) - 1)
        * 10**RETURN_PLACES
        for instrument_id, since, day, previous, close in crossing.select(
            "instrument_id", "since", "date", "previous", "close"
        ).iter_rows()
    ]
    return plain.with_columns(
        plain[name].scatter(crossing["index"], pl.Series([math.ceil(sign * move) for move in units], dtype=pl.Int128))
        for name, sign in (("rise", 1), ("fall", -1))
    )
