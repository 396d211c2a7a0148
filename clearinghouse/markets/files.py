"""The `instruments` and `prices` files."""

from dataclasses import replace

import polars as pl
from stdnum import isin

from clearinghouse import events, exact, frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.markets.models import Instrument, Price
from clearinghouse.money import MULTIPLIER_PLACES

HISTORIC_PRICE = replace(types.PRICE, rounds=True, zero=True)
"""An adjusted history has more decimals than we keep. A zero is refused later, so that staff can be told whose."""

INSTRUMENT_COLUMNS = [
    Column("symbol", types.CODE, required=True),
    Column("name", types.NAME),
    Column("type", types.Choice(Instrument.Type.values), default="equity"),
    Column("isin", types.Text(12)),
    Column("issuer", types.NAME),
    Column("group", types.CODE),
    Column("multiplier", types.Number(MULTIPLIER_PLACES, most=10**6), default="1"),
    Column("expiry", types.DAY),
    Column("coupon", types.RATE),
    Column("coupons_per_year", types.Number(0, most=12)),
    Column("day_count", types.Choice(Instrument.DayCount.values)),
    types.flag("cleared", "yes"),
]


def look_up_symbols(batch: Batch) -> None:
    """Add `instrument_id` and the terms of trading to rows that have a `symbol`."""
    instruments = frames.read(
        batch.market.instruments.all(),
        symbol=pl.String,
        instrument_id=("id", pl.Int64),
        instrument_type=("type", pl.Enum(Instrument.Type.values)),
        instrument_cleared=("cleared", pl.Boolean),
        multiplier=exact.decimal(MULTIPLIER_PLACES),
    )
    batch.look_up("symbol", instruments, "No instrument has this symbol. Load it in an instruments file first.")


def _stored_instruments(batch: Batch) -> pl.DataFrame:
    return frames.read(batch.market.instruments.all(), **batch.columns_at(INSTRUMENT_COLUMNS, {}))


def _check_instruments(batch: Batch) -> None:
    bad = [code for code in batch.rows["isin"].drop_nulls() if not isin.is_valid(code)]
    batch.reject(
        pl.col("isin").is_in(pl.lit(bad, pl.List(pl.String))),
        "isin",
        "This is not an ISIN: its country or check digit is wrong.",
    )
    batch.reject(12 % pl.col("coupons_per_year") != 0, "coupons_per_year", "Use 1, 2, 3, 4, 6 or 12.")
    batch.reject((pl.col("coupon") > 0) & ~pl.col("type").str.ends_with("bond"), "coupon", "Only a bond has a coupon.")
    for needed in ("expiry", "coupons_per_year", "day_count"):
        batch.reject(
            (pl.col("coupon") > 0) & pl.col(needed).is_null(), needed, "A coupon bond needs it, to accrue interest."
        )
    batch.reject((pl.col("type") == "future") & pl.col("expiry").is_null(), "expiry", "A future needs it.")
    traded = frames.read(batch.market.instruments.exclude(last_trades=None), symbol=pl.String)["symbol"].implode()
    for fixed in ("type", "multiplier"):
        changed = pl.col("symbol").is_in(traded) & (pl.col(fixed) != pl.col(f"stored_{fixed}"))
        batch.reject(changed, fixed, "It cannot change once the instrument has traded.")


def _store_instruments(batch: Batch) -> None:
    rows = batch.rows.select(column.name for column in INSTRUMENT_COLUMNS)
    rows = rows.with_columns(pl.col(pl.String).fill_null(""), market_id=batch.market.pk)
    frames.upsert(Instrument, rows, key=["market_id", "symbol"])
    events.margin_inputs_changed.send(Instrument, market=batch.market, stamp=batch.stamp)


def _stored_prices(batch: Batch) -> pl.DataFrame:
    stored = Price.objects.filter(
        instrument__market=batch.market,
        instrument__symbol__in=batch.rows["symbol"].unique().to_list(),
        date__in=batch.rows["date"].unique().to_list(),
    )
    price = batch.rows.schema["close"]
    return frames.read(stored, date=pl.Date, symbol=("instrument__symbol", pl.String), close=price, low=price)


def _check_prices(batch: Batch) -> None:
    look_up_symbols(batch)
    batch.reject(pl.col("close") == 0, "close", "A close is above zero. On a day with no price, leave the row out.")
    priced, low = pl.col("close") > 0, pl.col("low")
    batch.reject(priced & (low == 0), "low", "A price is above zero. If the lowest is not known, leave it blank.")
    batch.reject(priced & (low > pl.col("close")), "low", "The day's lowest price cannot be above its close.")


def _store_prices(batch: Batch) -> None:
    columns = ["instrument_id", "date", "close", "low"]
    frames.insert(Price, batch.rows.filter("is_new").select(columns).sort("instrument_id", "date"))
    frames.upsert(Price, batch.rows.filter(~pl.col("is_new")).select(columns), key=["instrument_id", "date"])
    key, sent = ["instrument_id", "date"], {"market": batch.market, "stamp": batch.stamp}
    zeros = batch.left_out.filter(close=0).select(key).drop_nulls() if batch.left_out.height else None
    events.prices_loaded.send(Price, batch=batch, changed=batch.rows.select(key), zeros=zeros, **sent)
    if batch.rows.height:
        events.margin_inputs_changed.send(Price, **sent)


kinds.add(
    Kind(
        "instruments",
        INSTRUMENT_COLUMNS,
        key=["symbol"],
        stored=_stored_instruments,
        check=_check_instruments,
        store=_store_instruments,
        rank=30,
        feeds=roles.FEED | roles.DEPOSITORY,
        correctable=True,
        exclusive=True,
    )
)
kinds.add(
    Kind(
        "prices",
        [
            Column("date", types.DAY, required=True),
            Column("symbol", types.CODE, required=True),
            Column("close", HISTORIC_PRICE, required=True),
            Column("low", HISTORIC_PRICE),
        ],
        key=["date", "symbol"],
        stored=_stored_prices,
        check=_check_prices,
        store=_store_prices,
        rank=40,
        lenient=True,
        provisional=lambda batch: pl.col("date") >= batch.market.booking_date,
        correctable=True,
    )
)
