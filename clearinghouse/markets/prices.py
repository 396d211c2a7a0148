"""What an instrument is worth on a business date."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import polars as pl
from django.db import connection

from clearinghouse import exact, frames
from clearinghouse.errors import BrokenInvariant
from clearinghouse.markets.bonds import PAR, days_accrued
from clearinghouse.markets.models import LastTrade, Market
from clearinghouse.money import MULTIPLIER_PLACES, PRICE_PLACES, VALUE_PLACES

PRICE = exact.decimal(PRICE_PLACES)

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

HISTORY = """
    markets_price WHERE instrument_id = i.id AND date < %(before)s AND date >= (
        SELECT coalesce(min(date), %(since)s) FROM (
            SELECT date FROM markets_price WHERE instrument_id = i.id AND date < %(since)s
            ORDER BY date DESC LIMIT %(lead)s
        ) earlier
    )
"""

# One row per instrument, not one per close, halves the time.
CLOSES = f"""
    SELECT i.id, history.dates, history.closes FROM markets_instrument i JOIN LATERAL (
        SELECT string_agg(date::text, ' ') AS dates, string_agg(close::text, ' ') AS closes FROM {HISTORY}
    ) history ON history.dates IS NOT NULL
    WHERE i.market_id = %(market)s AND (%(all)s OR i.id = ANY(%(among)s::bigint[]))
    ORDER BY i.id
"""

CHECKSUMS = f"""
    SELECT i.id, (SELECT sum(hash_numeric_extended(close, date - date '1900-01-01')) FROM {HISTORY})
    FROM markets_instrument i WHERE i.market_id = %(market)s ORDER BY i.id
"""


def margin_prices(market: Market, day: date) -> pl.DataFrame:
    """A row per instrument: the day's close, else its last trade, else the same for the latest earlier date.

    One unit is worth (price + accrued interest) × multiplier. Interest such as 6 × 92 ÷ 365 has no end as a decimal,
    so that worth is given exactly as `unit_value` ÷ `divisor`. It is null when there is no price at all.
    """
    schema: frames.Schema = {
        "instrument_id": pl.Int64,
        "symbol": pl.String,
        "multiplier": exact.decimal(MULTIPLIER_PLACES),
        "price": PRICE,
        "price_date": pl.Date,
        "price_source": pl.String,
    }
    dirty = pl.col("price") * pl.col("divisor") + pl.col("interest")
    return (
        frames.read_sql(LATEST, {"market": market.pk, "day": day}, schema)
        .join(_interest(market, day), on="instrument_id", how="left", maintain_order="left")
        .with_columns(pl.col("interest").fill_null(0), pl.col("divisor").fill_null(1))
        .with_columns(
            price_stale=pl.col("price_date") < day,
            accrued=pl.col("interest") / pl.col("divisor"),
            unit_value=exact.product(dirty, pl.col("multiplier"), VALUE_PLACES),
        )
        .drop("interest")
    )


def closes(
    market: Market, *, since: date, before: date, lead: int = 1, among: Sequence[int] | None = None
) -> pl.DataFrame:
    """The closes dated from `since` up to the day before `before`, and the `lead` before those, which returns need."""
    chosen = {"all": among is None, "among": list(among or ())}
    parameters = {"market": market.pk, "since": since, "before": before, "lead": lead, **chosen}
    return (
        frames.read_sql(CLOSES, parameters, {"instrument_id": pl.Int64, "date": pl.String, "close": pl.String})
        .with_columns(pl.col("date", "close").str.split(" "))
        .explode("date", "close")
        .cast({"close": PRICE})
        .with_columns(pl.col("date").str.to_date("%Y-%m-%d"))
    )


def checksums(market: Market, *, since: date, before: date, lead: int) -> list[tuple[int, Decimal | None]]:
    """For each instrument, a sum of 64-bit hashes of what `closes` would give. It is much quicker than reading them."""
    with connection.cursor() as cursor:
        cursor.execute(CHECKSUMS, {"market": market.pk, "since": since, "before": before, "lead": lead})
        return list(cursor.fetchall())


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


def _interest(market: Market, day: date) -> pl.DataFrame:
    """Each coupon bond's accrued interest, as `interest` ÷ `divisor`."""
    rows = []
    for bond in market.instruments.filter(coupon__gt=0):
        if not (bond.coupon and bond.coupons_per_year and bond.expiry):
            raise BrokenInvariant(f"The bond {bond} lacks the terms of its coupon.")
        days, year = days_accrued(day, bond.coupons_per_year, bond.expiry, bond.day_count)
        rows.append((bond.pk, PAR * bond.coupon * days, year))
    return pl.DataFrame(rows, {"instrument_id": pl.Int64, "interest": PRICE, "divisor": pl.Int64}, orient="row")
