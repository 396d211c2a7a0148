"""The trades that margin reads: those in securities that the CCP clears."""

from datetime import date

import polars as pl

from clearinghouse import frames
from clearinghouse.markets.models import Market
from margin.engines.inputs import trade_schema
from settlement.trades.models import Trade


def booked_on(market: Market, day: date, **narrowed: object) -> pl.DataFrame:
    trades = Trade.objects.filter(market=market, booked_date=day, cleared=True, future=False, **narrowed)
    return frames.read(trades, **trade_schema(market.places))
