"""Which closes look wrong. Pure, like `calculations`."""

import polars as pl

from clearinghouse.corporate_actions.calculations import RETURN_PLACES, Ratios, returns
from clearinghouse.markets.rulebook.rates import RateRules

KEY = ["instrument_id", "date"]


def suspects(closes: pl.DataFrame, ratios: Ratios, rules: RateRules) -> pl.DataFrame:
    """`instrument_id`, `date`, `close`, `previous` and `reason`, for each close that is suspect.

    A move is large if it is above `suspect_move`, once splits and bonus issues are allowed for.

    - `spike`: a large move, of which the next close takes back three quarters or more, as in 43, 66, 44.
    - `jump`: any other large move, unless it is the way back from a spike.
    - `unchanged`: the close that makes `stale_days` returns of zero in a row. A longer run is flagged once.
    """
    size = pl.max_horizontal("rise", "fall")
    over_two = returns(closes, ratios, 2).select(*KEY, over_two=size)
    large = size > int(rules.suspect_move * 10**RETURN_PLACES)
    spike = large & (pl.col("over_two").shift(-1) * 4 <= size).fill_null(False)
    run = pl.struct("instrument_id", size == 0).rle_id()
    reason = (
        pl.when("spike")
        .then(pl.lit("spike"))
        .when(large & ~pl.col("spike").shift(fill_value=False))
        .then(pl.lit("jump"))
        .when((size == 0) & (pl.int_range(1, pl.len() + 1).over("run") == rules.stale_days))
        .then(pl.lit("unchanged"))
    )
    # An instrument's first return has no `over_two`, so no shift reaches from one instrument into the next.
    return (
        returns(closes, ratios)
        .join(over_two, on=KEY, how="left", maintain_order="left")
        .with_columns(spike=spike, run=run)
        .with_columns(pl.col("spike") & ~pl.col("spike").shift(fill_value=False))
        .select(*KEY, "close", "previous", reason=reason)
        .drop_nulls("reason")
    )
