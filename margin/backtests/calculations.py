"""Margin set against the loss that followed.

An observation has a `date`, the `margin` that was held and the `loss`. The loss is null if a price is missing, and
negative for a gain. It is an exception if it is above the margin.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import polars as pl

from clearinghouse import exact
from clearinghouse.corporate_actions.calculations import RETURN_PLACES, Ratios, returns, shares_from_one
from clearinghouse.markets.rulebook.rates import RateRules
from clearinghouse.money import EXACT, VALUE_PLACES
from margin.backtests import statistics
from margin.engines import ACCOUNT
from margin.rates.calculations import FALLBACK, rates

KEY = ["instrument_id", "date"]
SIDES = {"long": "fall", "short": "rise"}
SHARE = exact.decimal(RETURN_PLACES)
EXCEPTION = pl.col("loss") > pl.col("margin")
EXCESS = pl.when(EXCEPTION).then(pl.col("loss") - pl.col("margin"))

PAIRS = {"quiet_quiet": (False, False), "quiet_hit": (False, True), "hit_quiet": (True, False), "hit_hit": (True, True)}
COUNTS = ["observations", "exceptions", *PAIRS]
FIGURES = [f"{test}_{figure}" for test in ("kupiec", "independence", "conditional") for figure in ("ratio", "p")]


def instrument_observations(
    due: pl.DataFrame, closes: pl.DataFrame, published: pl.DataFrame, ratios: Ratios, rules: RateRules
) -> pl.DataFrame:
    """Two for each `instrument_id` and `date` that is due, from its first close on: one long and one short.

    The loss is the move over the horizon that ends on the date. The margin is the rate on that move's first day: the
    lowest that was `published` for it, else the calculated one. Both are shares of the price. A day is `warm_up`,
    and no observation, if no rate was published and the history before it is too short to measure one.
    """
    closes = closes.sort(KEY)
    starts = closes.select(*KEY, start=pl.col("date").shift(rules.horizon_days - 1).over("instrument_id"), listed=True)
    moves = returns(closes, ratios, rules.horizon_days).select(*KEY, "rise", "fall")
    first = closes.group_by("instrument_id").agg(first=pl.min("date"))
    days = (
        due.join(first, on="instrument_id")
        .filter(pl.col("date") > pl.col("first"))
        .join(starts, on=KEY, how="left")
        .join(moves, on=KEY, how="left")
    )
    asked = days.drop_nulls("rise").select("instrument_id", date="start")
    told = published.group_by(KEY).agg(pl.min("rate")).with_columns(rate_source=pl.lit("published"))
    in_force = rates(asked, closes, ratios, rules).select(*KEY, "rate", "rate_source").update(told, on=KEY)
    tested = days.join(in_force.rename({"date": "start"}), on=["instrument_id", "start"], how="left").with_columns(
        warm_up=pl.col("listed").is_not_null() & (pl.col("rate_source").fill_null(FALLBACK) == FALLBACK)
    )
    return pl.concat(
        tested.select(
            *KEY,
            "warm_up",
            side=pl.lit(side),
            margin=pl.col("rate").cast(SHARE),
            loss=exact.from_units(pl.col(move), RETURN_PLACES),
        )
        for side, move in SIDES.items()
    ).sort("instrument_id", "side", "date")


def account_observations(
    exposures: pl.DataFrame, margins: pl.DataFrame, then: pl.DataFrame, now: pl.DataFrame, ratios: Ratios, places: int
) -> pl.DataFrame:
    """One for each account with a net quantity in an earlier run, as if it had held that ever since.

    The loss is Σ quantity × (price `then` − price `now`) × multiplier, rounded half up, with splits allowed for. It is
    missing if any of those prices is not of the day. The margin is initial margin and add-ons: variation margin only
    pays for moves that came before. 100 shares that fall from 10 to 8.50, against a margin of 100, exceed it by 50.
    """
    falls = [
        (pk, _decimal((Fraction(old) - Fraction(new) * shares_from_one(ratios, pk, since, until)) * Fraction(size)))
        for pk, old, since, size, new, until in then.select("instrument_id", "price", "price_date", "multiplier")
        .join(now.remove("price_stale").select("instrument_id", "price", "price_date"), on="instrument_id")
        .drop_nulls()
        .iter_rows()
    ]
    per_unit = pl.DataFrame(falls, {"instrument_id": pl.Int64, "fall": exact.decimal(VALUE_PLACES)}, orient="row")
    held = margins.select(*ACCOUNT, margin=pl.col("initial_margin") + pl.col("add_on"))
    return (
        exposures.filter(pl.col("quantity") != 0)
        .join(per_unit, on="instrument_id", how="left")
        .group_by(ACCOUNT)
        .agg(loss=(pl.col("fall") * pl.col("quantity")).sum(), priced=pl.col("fall").null_count() == 0)
        .join(held, on=ACCOUNT, how="left")
        .select(
            *ACCOUNT,
            pl.col("margin").fill_null(0).cast(exact.decimal(places)),
            loss=pl.when("priced").then(exact.round_half_up(pl.col("loss"), places)),
        )
        .sort(ACCOUNT)
    )


def totals(observations: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """The counts, the coverage and the excesses for each key. Coverage rounds down, so 1 means no exception."""
    warm_up = pl.col("warm_up") if "warm_up" in observations else pl.lit(False)
    tested = pl.col("observations").cast(pl.Int128)
    return (
        observations.with_columns(loss=pl.when(~warm_up).then("loss"), warm_up=warm_up)
        .group_by(*key)
        .agg(
            observations=pl.col("loss").count(),
            missing=(pl.col("loss").is_null() & ~pl.col("warm_up")).sum(),
            warm_up=pl.sum("warm_up"),
            exceptions=EXCEPTION.sum(),
            largest_excess=EXCESS.max(),
            average_excess=EXCESS.sum(),
        )
        .with_columns(
            pl.col("observations", "missing", "warm_up", "exceptions").cast(pl.Int64),
            coverage=exact.from_units((tested - pl.col("exceptions")) * 10**4 // tested, 4),
            average_excess=pl.col("average_excess") / pl.when(pl.col("exceptions") > 0).then("exceptions"),
        )
        .select(
            *key, "observations", "missing", "warm_up", "exceptions", "coverage", "largest_excess", "average_excess"
        )
        .sort(*key)
    )


def summary(observations: pl.DataFrame, key: Sequence[str], confidence: Decimal) -> pl.DataFrame:
    """`totals` with the statistical tests, for keys that each have one observation a day at most."""
    tested = observations.drop_nulls("loss")
    tested = tested.remove("warm_up") if "warm_up" in tested else tested
    hit, before = pl.col("hit"), pl.col("before")
    pairs = (
        tested.sort("date")
        .with_columns(hit=EXCEPTION, before=EXCEPTION.shift().over(key))
        .group_by(key)
        .agg(**{name: ((before == first) & (hit == second)).sum() for name, (first, second) in PAIRS.items()})
    )
    counted = totals(observations, key).join(pairs, on=key, how="left", maintain_order="left")
    cases = counted.select(COUNTS).drop_nulls().unique()  # far fewer than there are accounts
    outcomes = pl.DataFrame(
        [_tests(*counts, expected=float(1 - confidence)) for counts in cases.iter_rows()],
        {"zone": pl.String, "verdict": pl.String, **dict.fromkeys(FIGURES, pl.Float64)},
        orient="row",
    )
    return (
        counted.join(cases.hstack(outcomes), on=COUNTS, how="left", maintain_order="left")
        .with_columns(pl.col(FIGURES).replace(float("inf"), None).round(5).cast(exact.decimal(5)))
        .drop(*PAIRS)
    )


def by_side(observations: pl.DataFrame, tested: pl.DataFrame) -> pl.DataFrame:
    """All instruments together. They move together, so the sum gets no test: it counts those in each zone instead."""
    zones = tested.group_by("side").agg(
        **{zone: (pl.col("zone") == zone).sum().cast(pl.Int64) for zone in ("green", "yellow", "red")},
        clustered=(pl.col("independence_p") < Decimal(str(statistics.SIGNIFICANCE))).sum().cast(pl.Int64),
    )
    return totals(observations, ["side"]).join(zones, on="side", maintain_order="left")


def _tests(days: int, exceptions: int, *pairs: int, expected: float) -> tuple[object, ...]:
    frequency, clustering = statistics.kupiec(days, exceptions, expected), statistics.independence(*pairs)
    outcomes = (frequency, clustering, statistics.conditional_coverage(frequency, clustering))
    return (
        statistics.traffic_light(days, exceptions, expected),
        statistics.verdict(days, exceptions, expected),
        *(figure for outcome in outcomes for figure in (outcome.ratio, outcome.p)),
    )


def _decimal(value: Fraction) -> Decimal:
    return Decimal(round(value * 10**VALUE_PLACES)).scaleb(-VALUE_PLACES, EXACT)
