import polars as pl

from clearinghouse import events, exact, frames
from clearinghouse.files.batch import Batch
from clearinghouse.markets.models import Market
from clearinghouse.markets.prices import note_last_trades
from clearinghouse.markets.rulebook.margin import FUTURES_BASE
from collateral import blocking
from settlement.futures import services as futures
from settlement.instructions.book import Sitting
from settlement.instructions.legs.services import instruct_gross
from settlement.instructions.services import instruct_same_day_trades
from settlement.positions import services as positions
from settlement.trades import accounts
from settlement.trades.announcing import announce
from settlement.trades.models import SIDES, Trade

STORED = [field.attname for field in Trade._meta.fields if not field.primary_key]


def book(batch: Batch) -> None:
    """Store checked trades, add them to positions, and mark their clearers stale, all in the caller's transaction."""
    market = batch.market
    accounts.assign(batch)
    announce(batch)
    trades = batch.rows.with_columns(market_id=market.pk, load_id=batch.load.pk, booked_date=market.booking_date)
    trades = batch.rows = trades.select(STORED).with_columns(pl.col(f"{side}_order").fill_null("") for side in SIDES)
    exact.require_summable(trades["quantity"])
    frames.insert(Trade, trades)
    any_future = trades["future"].any()
    securities = trades.remove("future") if any_future else trades
    instruct_gross(Sitting(market, batch.stamp), securities)  # first, as it may need the settlement lock
    if any_future:
        futures.add_trades(market, trades.filter("future"))
    positions.add_trades(market, securities)
    instruct_same_day_trades(Sitting(market, batch.stamp), securities)
    note_last_trades(trades)
    sides = (trades.select(clearer_id=f"{side}_clearer_id", account_id=_margined(market, side)) for side in SIDES)
    blocking.mark_stale(market, pl.concat(sides), only_these=batch.live, load=batch.load)
    events.trades_booked.send(Trade, market=market, stamp=batch.stamp, trades=trades)


def _margined(market: Market, side: str) -> pl.Expr:
    of_futures = pl.col(f"{side}_position_account_id") + FUTURES_BASE
    return pl.when("future").then(of_futures).otherwise(side + market.rules.margin.account_field)
