"""Marginal tiers: each slice pays its own rate, and beyond the last bound the last rate goes on."""

from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from clearinghouse import exact
from clearinghouse.markets.rulebook.margin import Tier
from clearinghouse.money import AMOUNT_PLACES, RATE_PLACES

PLACES = AMOUNT_PLACES + RATE_PLACES
"""Enough for an amount times a factor, which is how a free limit may come about."""
BOUND = exact.decimal(PLACES)


def table(tiers: Sequence[Tier]) -> pl.DataFrame:
    """`tier` from 1, its `lower` and `upper` bound, and its `tier_rate`. The last has no upper bound."""
    lowers = [Decimal(0), *(bound for bound, _ in tiers)]
    rows = [
        (number, lowers[number - 1], bound if number < len(tiers) else None, rate)
        for number, (bound, rate) in enumerate(tiers, 1)
    ]
    schema = {"tier": pl.Int64(), "lower": BOUND, "upper": BOUND, "tier_rate": exact.decimal(RATE_PLACES)}
    return pl.DataFrame(rows, schema, orient="row")


def slices(rows: pl.LazyFrame, end: pl.Expr, start: pl.Expr | None = None) -> pl.LazyFrame:
    """For rows joined to a `table`: the `slice` of each tier that lies between `start` and `end`, and its `charge`.

    With 5% up to 100 and 10% beyond, 250 has slices of 100 and 150, charged 5 and 15. Nothing is rounded.
    """

    def reached(amount: pl.Expr) -> pl.Expr:
        return pl.min_horizontal(pl.max_horizontal(amount.cast(BOUND), "lower"), "upper")

    return (
        rows.with_columns(slice=reached(end) - (pl.col("lower") if start is None else reached(start)))
        .filter(pl.col("slice") > 0)
        .with_columns(charge=exact.product(pl.col("slice"), pl.col("tier_rate"), PLACES + RATE_PLACES))
    )
