from datetime import date

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.markets.prices import PRICE
from settlement.trades.models import OWNERS, Trade


def sides_booked_on(market: Market, day: date, viewer: Viewer) -> pl.DataFrame:
    """The viewer's own side of each trade. The other side stays unnamed: the house is the counterparty."""
    trades = Trade.objects.filter(market=market, booked_date=day)
    sides = []
    for side, word in (("buyer", "buy"), ("seller", "sell")):
        frame = frames.read(
            trades.filter(viewer.among(*OWNERS[side])),
            trade_id=pl.String,
            member=(f"{side}__code", pl.String),
            account=(f"{side}_account__code", pl.String),
            symbol=("instrument__symbol", pl.String),
            quantity=pl.Int64,
            price=PRICE,
            amount=exact.decimal(market.places),
            trade_date=pl.Date,
            settlement_date=pl.Date,
            board=pl.String,
        )
        sides.append(frame.insert_column(1, pl.lit(word).alias("side")))
    return pl.concat(sides).sort("trade_id", "side")
