import polars as pl

from clearinghouse import frames
from clearinghouse.markets.models import Market
from settlement.positions import calculations
from settlement.positions.models import Position


def add_trades(market: Market, trades: pl.DataFrame) -> None:
    positions = calculations.net(trades).with_columns(market_id=market.pk)
    frames.upsert(Position, positions, key=["market_id", *calculations.KEY], add=calculations.SUMS)
