from collections.abc import Iterator
from datetime import date

import polars as pl

from clearinghouse import exact, frames
from clearinghouse.markets.models import Market
from clearinghouse.money import AMOUNT_PLACES
from clearinghouse.verification import check
from settlement.positions import calculations
from settlement.positions.models import Position
from settlement.trades.models import SIDES, Trade

AMOUNT = exact.decimal(AMOUNT_PLACES)
TERMS: frames.Schema = {
    "instrument_id": pl.Int64,
    "trade_date": pl.Date,
    "booked_date": pl.Date,
    "settlement_date": pl.Date,
    "cleared": pl.Boolean,
}


@check("positions against trades")
def positions_match_trades() -> Iterator[str]:
    for market in Market.objects.all():
        traded = Trade.objects.filter(market=market).values_list("booked_date", flat=True)
        for day in sorted(traded.union(Position.objects.filter(market=market).values_list("booked_date"))):
            if differing := _count_differences(market, day):
                yield f"{market}: {differing:,} positions booked on {day} differ from their trades."


def _count_differences(market: Market, day: date) -> int:
    parties = [f"{side}{part}_id" for side in SIDES for part in ("", "_clearer", "_position_account")]
    booked = {"market": market, "booked_date": day}
    trades = frames.read(
        Trade.objects.filter(**booked), **TERMS, **dict.fromkeys(parties, pl.Int64), quantity=pl.Int64, amount=AMOUNT
    )
    worked_out = calculations.net(trades)
    stored = frames.read(Position.objects.filter(**booked), **worked_out.schema)
    both = pl.concat([worked_out, stored])
    return both.filter(both.is_unique()).n_unique(calculations.KEY)
