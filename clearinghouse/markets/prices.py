"""What an instrument is worth on a business date."""

import math
from datetime import date
from decimal import Decimal
from fractions import Fraction

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.markets.bonds import accrued_interest
from clearinghouse.markets.models import LastTrade, Market
from clearinghouse.money import MULTIPLIER_PLACES, PRICE_PLACES

PRICE = exact.decimal(PRICE_PLACES)
VALUE_PLACES = PRICE_PLACES + MULTIPLIER_PLACES

LATEST = """
    SELECT i.id, i.symbol, i.multiplier, latest.price, latest.date, latest.source
    FROM markets_instrument i LEFT JOIN LATERAL (
        (SELECT close AS price, date, 'close' AS source FROM markets_price
         WHERE instrument_id = i.id AND date <= %(day)s ORDER BY date DESC LIMIT 1)
        UNION ALL
        (SELECT price, date, 'last trade' FROM markets_lasttrade
         WHERE instrument_id = i.id AND date <= %(day)s ORDER BY date DESC LIMIT 1)
        ORDER BY date DESC, source LIMIT 1
    ) latest ON true
    WHERE i.market_id = %(market)s ORDER BY i.id
"""

# The close before the first wanted one is read too: a return needs it. One row per instrument, not one per close,
# halves the time.
CLOSES = """
    SELECT i.id, history.dates, history.closes FROM markets_instrument i JOIN LATERAL (
        SELECT string_agg(date::text, ' ') AS dates, string_agg(close::text, ' ') AS closes FROM markets_price
        WHERE instrument_id = i.id AND date < %(before)s AND date >= coalesce(
            (SELECT max(date) FROM markets_price WHERE instrument_id = i.id AND date < %(since)s), %(since)s
        )
    ) history ON history.dates IS NOT NULL
    WHERE i.market_id = %(market)s
"""


def margin_prices(market: Market, day: date) -> pl.DataFrame:
    """A row per instrument: the day's close, else its last trade, else the same for the latest earlier date.

    `unit_value` is (price + accrued interest) × multiplier. It is null when there is no price at all.
    """
    schema: frames.Schema = {
        "instrument_id": pl.Int64,
        "symbol": pl.String,
        "multiplier": exact.decimal(MULTIPLIER_PLACES),
        "price": PRICE,
        "price_date": pl.Date,
        "price_source": pl.String,
    }
    return (
        frames.read_sql(LATEST, {"market": market.pk, "day": day}, schema)
        .join(_accrued(market, day), on="instrument_id", how="left", maintain_order="left")
        .with_columns(pl.col("accrued").fill_null(0), price_stale=pl.col("price_date") < day)
        .with_columns(unit_value=exact.product(pl.col("price") + pl.col("accrued"), pl.col("multiplier"), VALUE_PLACES))
    )


def closes(market: Market, *, since: date, before: date) -> pl.DataFrame:
    """The closes needed for every return dated from `since` up to the day before `before`."""
    parameters = {"market": market.pk, "since": since, "before": before}
    return (
        frames.read_sql(CLOSES, parameters, {"instrument_id": pl.Int64, "date": pl.String, "close": pl.String})
        .with_columns(pl.col("date", "close").str.split(" "))
        .explode("date", "close")
        .cast({"close": PRICE})
        .with_columns(pl.col("date").str.to_date("%Y-%m-%d"))
    )


def note_last_trades(trades: pl.DataFrame) -> None:
    """Keep each day's last trade: the greatest `executed_at`, a missing one counting as earliest, then `trade_id`."""
    last = (
        trades.lazy()
        .select("instrument_id", "price", "executed_at", "trade_id", date="trade_date")
        .filter(pl.col("executed_at").eq_missing(pl.col("executed_at").max().over("instrument_id", "date")))
        .filter(pl.col("trade_id") == pl.col("trade_id").max().over("instrument_id", "date"))
        .collect()
    )
    order = "(coalesce({0}.executed_at, '-infinity'), {0}.trade_id)"
    later = f"{order.format('excluded')} > {order.format('stored')}"
    frames.upsert(LastTrade, last, key=["instrument_id", "date"], where=later)


def _accrued(market: Market, day: date) -> pl.DataFrame:
    bonds = market.instruments.filter(coupon__gt=0)
    rows = []
    for instrument_id, *terms in bonds.values_list("id", "coupon", "coupons_per_year", "expiry", "day_count"):
        units = math.floor(accrued_interest(day, *terms) * 10**PRICE_PLACES + Fraction(1, 2))  # type: ignore[arg-type]
        rows.append((instrument_id, Decimal(units).scaleb(-PRICE_PLACES)))
    return pl.DataFrame(rows, schema={"instrument_id": pl.Int64, "accrued": PRICE}, orient="row")
