"""Tiered exposure margin. Its account is the exchange member itself, and it needs no price or rate."""

import polars as pl

from clearinghouse import exact
from clearinghouse.errors import BrokenInvariant, Refusal
from clearinghouse.markets.rulebook.margin import TieredRules
from margin.engines import tiers
from margin.engines.inputs import ACCOUNT, Inputs

SUMS = ["purchases", "counted_sales", "other_sales", "direct_amount", "exempt_amount"]


def accounts(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Margin = the tiers applied to exposure above the free limit, rounded up. It is all initial margin.

    Exposure of 650 with a free limit of 500, and tiers of 20% up to 100 and 30% beyond, gives 20 + 15.
    """
    exposures = _exposures(inputs, where)
    charged = _sliced(inputs, exposures).group_by(ACCOUNT).agg(pl.sum("charge"))
    nothing = pl.lit(0, exact.decimal(inputs.places))
    return exposures.join(charged, on=ACCOUNT, how="left").select(
        *ACCOUNT,
        *SUMS,
        "exposure",
        exact.round_half_up(pl.col("free_limit"), inputs.places),
        initial_margin=exact.round_up(pl.col("charge").fill_null(0), inputs.places),
        variation_margin=nothing,
        fails_margin=nothing,
        add_on=nothing,
    )


def slices(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Each tier that an exposure reaches. Its bounds are counted from the free limit."""
    return _sliced(inputs, _exposures(inputs, where)).select(
        *ACCOUNT, "tier", "lower", "upper", "slice", rate="tier_rate", charge="charge"
    )


def unpaid_sales(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """The day's domestic sales that are not paid in, under rules that require it. Exempt and direct ones are not."""
    rules = inputs.rules
    required = rules.model == "tiered" and _rules(inputs).same_day_pay_in
    excused = pl.any_horizontal("buys", "prevalidated", "foreign", "direct", "exempt")
    return inputs.sides(where).filter(required, ~excused, trade_date=inputs.day)


def _rules(inputs: Inputs) -> TieredRules:
    if inputs.rules.tiered is None:
        raise BrokenInvariant("The rulebook has no tiers.")
    return inputs.rules.tiered


def _exposures(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """The business date's trade amounts, by whether they count.

    A member has one free limit even if it changes clearer during the day: the later clearer's exposure starts where
    the `earlier` one's ended. So `where` applies only once that is known.
    """
    col = pl.col
    sale_counts = {"all": pl.lit(True), "none": pl.lit(False), "foreign_unpaid": col("foreign") & ~col("prevalidated")}
    counts, margined = sale_counts[_rules(inputs).sales], ~col("direct") & ~col("exempt")
    conditions = [
        margined & col("buys"),
        margined & ~col("buys") & counts,
        margined & ~col("buys") & ~counts,
        col("direct"),
        col("exempt") & ~col("direct"),
    ]
    amounts = {name: pl.when(only).then("amount").otherwise(0) for name, only in zip(SUMS, conditions, strict=True)}
    rows = (
        inputs.sides()
        .filter(trade_date=inputs.day)
        .with_columns(**amounts)
        .group_by(ACCOUNT)
        .agg(pl.sum(*SUMS), first=pl.min("id"))
        .sort("first", "clearer_id", nulls_last=True)
        .with_columns(exposure=col("purchases") + col("counted_sales"))
        .with_columns(earlier=col("exposure").cum_sum().over("member_id") - col("exposure"))
        .join(inputs.members.lazy().select("member_id", "member", "paid_up_capital"), on="member_id", how="left")
        .filter(True if where is None else where)
        .collect()
    )
    return _with_free_limit(rows, _rules(inputs)).lazy()


def _with_free_limit(rows: pl.DataFrame, rules: TieredRules) -> pl.DataFrame:
    fixed, capital = pl.lit(rules.free_limit, tiers.BOUND), pl.col("paid_up_capital")
    if not rules.capital_multiple:
        return rows.with_columns(free_limit=fixed)
    if unknown := rows.filter(capital.is_null(), pl.col("exposure") > 0)["member"].unique().sort().to_list():
        message = f"The free limit depends on paid-up capital, and there is none for {', '.join(unknown)}."
        raise Refusal("capital_missing", f"{message} Load it in a members file, and run again.")
    by_capital = exact.product(capital, pl.lit(rules.capital_multiple, tiers.BOUND), tiers.PLACES)
    return rows.with_columns(free_limit=pl.min_horizontal(fixed, by_capital))


def _sliced(inputs: Inputs, exposures: pl.LazyFrame) -> pl.LazyFrame:
    start = pl.col("earlier") - pl.col("free_limit")
    scale = tiers.table(_rules(inputs).tiers).lazy()
    return tiers.slices(exposures.join(scale, how="cross"), start + pl.col("exposure"), start)
