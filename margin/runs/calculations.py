"""Client-level margin. The day's runs, the explanation and `verify` all go through these functions."""

from dataclasses import dataclass

import polars as pl

from clearinghouse import exact
from clearinghouse.errors import Refusal
from clearinghouse.markets.bonds import COMMON_YEAR
from clearinghouse.money import RATE_PLACES, VALUE_PLACES

ACCOUNT = ["clearer_id", "member_id", "account_id"]
LINE = [*ACCOUNT, "instrument_id", "trade_date"]


@dataclass(frozen=True)
class Inputs:
    trades: pl.LazyFrame
    """The open CCP-cleared trades."""
    instruments: pl.DataFrame
    """`instrument_id`, `symbol`, `rate`, and a unit's worth as `unit_value` ÷ `divisor`, with where each came from."""
    dvp_accounts: pl.Series
    places: int
    """Decimals of the currency's minor unit."""


def lines(inputs: Inputs, where: pl.Expr | None = None) -> pl.LazyFrame:
    """One row per account, symbol and trade date. `where` picks accounts, by the columns of `ACCOUNT`.

    With P a unit's worth:

    - Gross quantity = buys + sells of a DVP account that the custodian has not rejected.
    - Net quantity, over all other sides = B − S if B > S, else N: B bought, S sold, N sold without pre-validation.
    - Initial margin = (gross + net quantity) × P × rate, rounded up.
    - Result = (bought − sold) × P − buy amounts + sell amounts, a loss being negative. It is not rounded:
      `scaled_result` holds it exactly, multiplied by `COMMON_YEAR`, and `result` is for reading.
    - Outside DVP accounts, E = max(0, S − B − N) is already delivered and carries no risk, so its part of the result is
      taken out: (sell amounts × E ÷ S, rounded half up) − E × P.

    Buying 300 at 10, and selling 500 pre-validated and 200 not, both at 9, with P = 10 and a rate of 10%, gives a net
    quantity of 200 and initial margin of 200. The line is 700 down, of which 200 is on E = 200, so the result is −500.
    """
    col, value = pl.col, pl.col("unit_value")
    excess = (col("net_sold") - col("net_bought") - col("unvalidated")).clip(0)
    quantity = col("gross_quantity") + col("net_quantity")
    at_risk = exact.product(value, col("rate"), VALUE_PLACES + RATE_PLACES) * quantity
    proceeds = exact.share(col("sold_amount"), col("riskless"), col("net_sold"), inputs.places).fill_null(0)
    held = col("bought") - col("sold") + col("riskless")
    cash = col("sold_amount") - col("bought_amount") - proceeds
    return (
        _sides(inputs, where)
        .group_by(*LINE, "dvp")
        .sum()
        .join(
            inputs.instruments.lazy().select("instrument_id", "unit_value", "divisor", "rate"),
            on="instrument_id",
            how="left",
        )
        .with_columns(
            net_quantity=pl.when(col("net_bought") > col("net_sold"))
            .then(col("net_bought") - col("net_sold"))
            .otherwise("unvalidated"),
            riskless=pl.when("dvp").then(0).otherwise(excess),
        )
        .with_columns(
            initial_margin=exact.round_up(at_risk, inputs.places, col("divisor")),
            scaled_result=value * held * (COMMON_YEAR // col("divisor")) + cash * COMMON_YEAR,
        )
        .with_columns(result=col("scaled_result") / COMMON_YEAR)
    )


def accounts(inputs: Inputs, where: pl.Expr | None = None) -> pl.DataFrame:
    """One row per account, with no offset between them.

    Initial margin is the sum over its lines. Variation margin is its net loss, rounded up; a profit gives zero.
    Results of −700.004 and +200 give 500.01.
    """
    _require_prices(inputs)
    loss = (-pl.col("scaled_result")).clip(0)
    summed = (
        lines(inputs, where)
        .group_by(ACCOUNT)
        .agg(pl.sum("initial_margin", "scaled_result"), lines=pl.len().cast(pl.Int64))
        .with_columns(
            variation_margin=exact.round_up(loss, inputs.places, COMMON_YEAR),
            result=pl.col("scaled_result") / COMMON_YEAR,
        )
        .drop("scaled_result")
        .sort(ACCOUNT)
    )
    try:
        return summed.collect()
    except pl.exceptions.ComputeError as error:
        dearest = inputs.instruments.top_k(1, by="unit_value")["symbol"].item()
        message = f"A position is too large to value exactly. Check the prices and rates, starting with {dearest}."
        raise Refusal("value_too_large", message) from error


def _sides(inputs: Inputs, where: pl.Expr | None) -> pl.LazyFrame:
    """Both sides of each trade, in the columns that a line adds up."""

    def side(name: str) -> pl.LazyFrame:
        rows = inputs.trades.with_columns(
            clearer_id=f"{name}_clearer_id", member_id=f"{name}_id", account_id=f"{name}_account_id"
        )
        rows = rows if where is None else rows.filter(where)
        buys = pl.lit(name == "buyer")
        net = ~pl.col("dvp") | pl.col(f"{name}_rejected")
        return rows.with_columns(dvp=pl.col("account_id").is_in(inputs.dvp_accounts.implode())).select(
            *LINE,
            "dvp",
            bought=_only(buys, "quantity"),
            sold=_only(~buys, "quantity"),
            bought_amount=_only(buys, "amount"),
            sold_amount=_only(~buys, "amount"),
            gross_quantity=_only(~net, "quantity"),
            net_bought=_only(net & buys, "quantity"),
            net_sold=_only(net & ~buys, "quantity"),
            unvalidated=_only(net & ~buys & ~pl.col("seller_prevalidated"), "quantity"),
        )

    return pl.concat([side("buyer"), side("seller")])


def _only(condition: pl.Expr, column: str) -> pl.Expr:
    return pl.when(condition).then(column).otherwise(0)


def _require_prices(inputs: Inputs) -> None:
    held = (
        inputs.trades.select("instrument_id")
        .unique()
        .collect()
        .join(inputs.instruments, on="instrument_id", how="left")
    )
    for column, noun in (("unit_value", "price"), ("rate", "margin rate")):
        if missing := held.filter(pl.col(column).is_null())["symbol"].fill_null("a new instrument").sort().to_list():
            raise Refusal(f"{column}_missing", f"There is no {noun} for {', '.join(missing)}. Load one, and run again.")
