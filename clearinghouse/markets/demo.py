"""The demo's instruments and prices. All are made up."""

from collections.abc import Collection
from datetime import date, time, timedelta

import numpy as np
import polars as pl

from clearinghouse.demo.stage import CAP, EVERY_MARKET, SCAN, Stage, scene
from clearinghouse.markets.rulebook.terms import WEEKDAYS

# Symbol: name, type, price three years ago, and daily volatility
INSTRUMENTS = {
    "AIRWAY": ("Demo Airways", "equity", 3.2, 0.019),
    "BANKA": ("Demo Bank A", "equity", 14.5, 0.011),
    "BANKB": ("Demo Bank B", "equity", 6.8, 0.013),
    "BUILD": ("Demo Builders", "equity", 1.9, 0.024),
    "CEMENT": ("Demo Cement", "equity", 2.4, 0.017),
    "FOODS": ("Demo Foods", "equity", 8.1, 0.012),
    "HOTELS": ("Demo Hotels", "equity", 4.6, 0.018),
    "INDEX": ("Demo Index Fund", "fund", 21.0, 0.007),
    "INSURE": ("Demo Insurance", "equity", 5.3, 0.015),
    "PORTS": ("Demo Ports", "equity", 17.2, 0.012),
    "POWER": ("Demo Power and Water", "equity", 2.7, 0.009),
    "REALTY": ("Demo Realty", "equity", 9.4, 0.021),
    "TELECOM": ("Demo Telecom", "equity", 7.5, 0.010),
    "NEWCO": ("Demo New Listing", "equity", 1.5, 0.030),
}
NEW_LISTING, LISTED_DAYS_AGO = "NEWCO", 45
"""It has too little history for a measured rate, and so shows the fallback."""
GROUPS = {"BANKA": "BANKS", "BANKB": "BANKS", "BUILD": "PROPERTY", "CEMENT": "PROPERTY", "REALTY": "PROPERTY"}
SUKUK, UNLISTED = "SUKUK", "PRIVATE"


def price_history(until: date, weekend: Collection[str], random: np.random.Generator) -> pl.DataFrame:
    """Three years of daily closes: a shared market move and each symbol's own, both with fat tails."""
    days = pl.date_range(until - timedelta(days=3 * 365 + 30), until, eager=True)
    days = days.filter(~days.dt.weekday().is_in([number for number, name in enumerate(WEEKDAYS, 1) if name in weekend]))
    shared = random.standard_t(5, len(days))
    histories = []
    for symbol, (_, _, first, volatility) in INSTRUMENTS.items():
        moves = volatility * (0.4 * shared + 0.65 * random.standard_t(5, len(days)))
        closes = (first * np.exp(moves.cumsum())).round(2).clip(0.1)
        histories.append(pl.DataFrame({"date": days, "symbol": symbol, "close": closes}))
    unlisted = (pl.col("symbol") == NEW_LISTING) & (pl.col("date") < until - timedelta(days=LISTED_DAYS_AGO))
    return pl.concat(histories).remove(unlisted)


@scene(time(7), once=True, markets=[*EVERY_MARKET, CAP])
def list_instruments(stage: Stage) -> None:
    instruments = [{"symbol": symbol, "name": name, "type": kind} for symbol, (name, kind, _, _) in INSTRUMENTS.items()]
    stage.load(instruments=instruments, prices=stage.prices.filter(pl.col("date") < stage.day))


@scene(time(7, 5), once=True, markets=[SCAN])
def group_instruments(stage: Stage) -> None:
    """Combined commodities, a coupon bond, and a share that the house does not clear."""
    stage.load(instruments=[{"symbol": symbol, "group": group} for symbol, group in GROUPS.items()])
    terms = {"multiplier": "0.01", "coupon": "0.05", "coupons_per_year": 2, "day_count": "ACT/365"}
    expiry = stage.day + timedelta(days=4 * 365 + 100)
    stage.load(
        instruments=[{"symbol": SUKUK, "name": "Demo Sukuk", "type": "government_bond", "expiry": expiry} | terms]
    )
    stage.load(instruments=[{"symbol": UNLISTED, "name": "Demo Unlisted Company", "cleared": False}])


@scene(time(15, 15), markets=[*EVERY_MARKET, CAP])
def close(stage: Stage) -> None:
    stage.load(prices=stage.prices.filter(date=stage.day))
