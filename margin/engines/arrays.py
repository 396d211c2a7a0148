"""Scenario margin's risk arrays written out, for the explanation. A loss is positive."""

from decimal import Decimal

import polars as pl

from margin.engines import scanning, scenario
from margin.engines.inputs import ACCOUNT, PRICE_COLUMNS, Inputs

THIRDS = (0, 0, 1, 1, -1, -1, 2, 2, -2, -2, 3, 3, -3, -3, 3 * scanning.EXTREME_MOVE, -3 * scanning.EXTREME_MOVE)
"""Each point's price move, in thirds of the range. The pairs differ in volatility, which moves no share or bond."""
POINTS = [f"point_{number}" for number in range(1, len(THIRDS) + 1)]


def of_positions(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Each position's array: −Q × range × move × weight."""
    return (
        scanning.positions(inputs, where)
        .lazy()
        .drop("commodity")
        .join(scanning.terms(inputs).lazy(), on="instrument_id")
        .with_columns(up=-pl.col("down"))
        .select(
            *ACCOUNT,
            "symbol",
            "trade_date",
            "settlement_date",
            pl.format("S{}", "bucket").alias("bucket"),
            "commodity",
            "quantity",
            "cash",
            *PRICE_COLUMNS,
            "rate",
            "rate_source",
            "nominal_range",
            scenario.readable(inputs, -pl.col("loss")).alias("result"),
            *_array(inputs),
        )
    )


def of_commodities(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Each combined commodity's array in each set, before any spread."""
    combined = scanning.commodities(scanning.positions(inputs, where))
    return combined.lazy().select(*ACCOUNT, scenario.SET_NAME, pl.col("commodity").cast(pl.String), *_array(inputs))


def of_spreads(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Each spread that applies in each set, with its credit and the array that it leaves."""
    rules = pl.LazyFrame(
        [(n, ", ".join(rule.legs), rule.gain_allowance) for n, rule in enumerate(inputs.rules.scan.spreads, 1)],
        {"spread": pl.Int64, "legs": pl.String, "gain_allowance": pl.Decimal(7, 6)},
        orient="row",
    )
    applied = scanning.spreads(inputs, scanning.commodities(scanning.positions(inputs, where)))
    return (
        applied.lazy()
        .join(rules, on="spread")
        .select(
            *ACCOUNT,
            scenario.SET_NAME,
            "spread",
            "legs",
            "gain_allowance",
            scenario.readable(inputs, pl.col("apart")).alias("risk_apart"),
            scenario.readable(inputs, pl.col("credit")),
            *_array(inputs),
        )
    )


def _array(inputs: Inputs) -> list[pl.Expr]:
    """`scanning_risk`, and the 16 points."""
    columns = {"scanning_risk": scanning.risk(inputs)}
    for name, thirds in zip(POINTS, THIRDS, strict=True):
        weight = inputs.rules.scan.extreme_weight if abs(thirds) > 3 else Decimal(1)
        columns[name] = pl.col("up" if thirds > 0 else "down") * pl.lit(abs(thirds) * weight) / 3
    return [scenario.readable(inputs, value).alias(name) for name, value in columns.items()]
