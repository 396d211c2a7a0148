"""Scanning risk: positions, their combined commodities, and the spreads between those.

A position's loss is proportional to the price move. Adding arrays keeps that so on each side of zero, and so does a
spread. Two figures therefore give all 16 points exactly: the loss on a full move `up`, and on a full move `down`.

A bond's worth is a fraction, so amounts here are multiplied by `year`, the divisor common to all instruments. They are
carried to `PLACES` decimals.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from clearinghouse import exact
from clearinghouse.money import RATE_PLACES, VALUE_PLACES
from margin.engines.inputs import ACCOUNT, Inputs

PLACES = VALUE_PLACES + RATE_PLACES
SCALED = exact.decimal(PLACES)
SETS = ("S0+S1+S2", "S1+S2", "S2")
"""Set n holds the positions of buckets n and later."""
PORTFOLIO = [*ACCOUNT, "set"]
EXTREME_MOVE = 2


def year(inputs: Inputs) -> int:
    return math.lcm(*inputs.instruments["divisor"].unique())


def terms(inputs: Inputs) -> pl.DataFrame:
    """Each instrument with a unit's scaled `value`, its scaled `range`, and the `nominal_range` that may set that."""
    common, nominal = year(inputs), inputs.rules.scan.nominal_ranges
    given = pl.DataFrame(
        list(nominal.items()), {"symbol": pl.String(), "nominal_range": exact.decimal(RATE_PLACES)}, orient="row"
    )
    return (
        inputs.instruments.join(given, on="symbol", how="left")
        .with_columns(value=pl.col("unit_value") * (common // pl.col("divisor")))
        .with_columns(
            range=pl.coalesce(
                exact.product(pl.col("nominal_range"), pl.col("multiplier"), PLACES) * common,
                exact.product(pl.col("value"), pl.col("rate"), PLACES),
            )
        )
    )


def positions(inputs: Inputs, where: pl.Expr | None) -> pl.DataFrame:
    """Net `quantity` Q and `cash` A per account, symbol, trade date and settlement date, with its `bucket`.

    Scaled, `down` = Q × range, and `loss` = −(Q × P + A).
    """
    nominal = pl.lit(list(inputs.rules.scan.nominal_ranges), pl.List(pl.String))
    inputs.require_prices(where, rates_unless=pl.col("symbol").is_in(nominal))
    quantity, due = pl.col("quantity"), pl.col("settlement_date")
    return (
        inputs.signed(where)
        .group_by(*ACCOUNT, "instrument_id", "trade_date", "settlement_date")
        .agg(pl.sum("quantity", "cash"))
        .join(
            terms(inputs).lazy().select("instrument_id", pl.col("commodity").cast(pl.Categorical), "value", "range"),
            on="instrument_id",
        )
        .with_columns(
            bucket=(due > inputs.day).cast(pl.Int8) + (due > inputs.next_day).cast(pl.Int8),
            down=pl.col("range") * quantity,
            loss=-(pl.col("value") * quantity + pl.col("cash") * year(inputs)),
        )
        .drop("value", "range")
        .collect()
    )


def commodities(held: pl.DataFrame) -> pl.DataFrame:
    """Each set's positions added up by combined commodity: `up`, `down`, `loss`, and as `gross`, each |down|."""
    rows = held.lazy().with_columns(gross=pl.col("down").abs())
    in_sets = [
        rows.filter(pl.col("bucket") >= number)
        .group_by(*ACCOUNT, "commodity")
        .agg(pl.sum("down", "gross", "loss"))
        .with_columns(set=pl.lit(number, pl.Int8))
        for number in range(len(SETS))
    ]
    return pl.concat(in_sets).with_columns(up=-pl.col("down")).collect()


def risk(inputs: Inputs, full_move: pl.Expr | None = None) -> pl.Expr:
    """An array's worst loss, at least zero. The extreme points bind only with a weight above a half."""
    worst = pl.max_horizontal("up", "down", pl.lit(0, SCALED)) if full_move is None else full_move
    reach = EXTREME_MOVE * inputs.rules.scan.extreme_weight
    return worst * pl.lit(reach) if reach > 1 else worst


def spreads(inputs: Inputs, combined: pl.DataFrame) -> pl.DataFrame:
    """A row for each `spread`, counted from 1, in each portfolio where it applies, with the array that it leaves.

    `credit` = the legs' scanning risks, which add up to `apart`, less that of their sum.
    """
    schema = combined.select(PORTFOLIO).schema | dict.fromkeys(["up", "down", "apart"], SCALED)
    nothing = pl.DataFrame(schema=schema).with_columns(spread=pl.lit(0, pl.Int64))
    return pl.concat([nothing, *_in_order(inputs, combined)]).with_columns(credit=pl.col("apart") - risk(inputs))


def _in_order(inputs: Inputs, combined: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Each spread reads only its own legs' arrays, and leaves its sum under the first."""
    rules = inputs.rules.scan.spreads
    non_zero = (pl.col("up") != 0) | (pl.col("down") != 0)
    named = pl.lit([leg for spread in rules for leg in spread.legs], pl.List(pl.String))
    held = combined.filter(non_zero, pl.col("commodity").cast(pl.String).is_in(named))
    by_leg = held.select("commodity", *PORTFOLIO, "up", "down").partition_by(
        "commodity", as_dict=True, include_key=False
    )
    arrays = defaultdict(held.select(*PORTFOLIO, "up", "down").clear, {leg: rows for (leg,), rows in by_leg.items()})
    for number, spread in enumerate(rules, 1):
        legs = pl.concat(arrays[leg].with_columns(leg=place) for place, leg in enumerate(spread.legs))
        joined = legs.select(PORTFOLIO).is_duplicated()
        allowed = (_allowed(column, spread.gain_allowance) for column in ("up", "down"))
        summed = (
            legs.filter(joined)
            .with_columns(*allowed, apart=risk(inputs))
            .group_by(PORTFOLIO)
            .agg(pl.sum("up", "down", "apart"))
        )
        alone = legs.filter(~joined)
        arrays.update({leg: alone.filter(leg=place).drop("leg") for place, leg in enumerate(spread.legs)})
        arrays[spread.legs[0]] = pl.concat([arrays[spread.legs[0]], summed.filter(non_zero).drop("apart")])
        yield summed.with_columns(spread=pl.lit(number, pl.Int64))


def _allowed(column: str, gain_allowance: Decimal) -> pl.Expr:
    """A loss counts in full, and a gain only in part."""
    point = pl.col(column)
    return pl.when(point < 0).then(point * pl.lit(gain_allowance)).otherwise(point).alias(column)
