"""The demo's trades."""

from datetime import time, timedelta

import numpy as np
import polars as pl

from clearinghouse.demo.stage import Stage, scene
from clearinghouse.demo.story import PAUSE_AT
from members.demo import ACCOUNTS_EACH, IN_TROUBLE, MEMBERS, account_code
from settlement.trades.models import SIDES

TRADES_A_DAY = 2000
TYPICAL_AMOUNT = 22_000
OPENS_AT = time(10)
SECONDS_OPEN = 5 * 3600
BLOCK_AMOUNT = 48_000_000


@scene(PAUSE_AT)
def trade_on_the_last_morning(stage: Stage) -> None:
    if not stage.days_left:
        trades = _trades(stage)
        before_the_pause = pl.col("executed_at").dt.time() < PAUSE_AT
        stage.samples["sample-trades.csv"] = trades.remove(before_the_pause)
        stage.load(trades=_with_a_block_trade(trades.filter(before_the_pause)))


@scene(time(15, 5))
def trade(stage: Stage) -> None:
    stage.load(trades=_trades(stage))


def _trades(stage: Stage) -> pl.DataFrame:
    """Prices wander from the previous close to the day's own. A few symbols take most of the trades."""
    random, count = stage.random, int(TRADES_A_DAY * stage.random.uniform(0.75, 1.25))
    moves = (
        stage.prices.with_columns(previous=pl.col("close").shift().over("symbol")).filter(date=stage.day).drop_nulls()
    )
    chosen = moves[random.choice(moves.height, count, p=_shares([1 / rank for rank in range(3, moves.height + 3)]))]
    elapsed = np.sort(random.random(count))
    path = chosen["previous"] + (chosen["close"] - chosen["previous"]) * elapsed
    price = (path * (1 + random.normal(0, 0.003, count))).round(2).clip(0.01)
    opening = stage.market.instant(stage.day, OPENS_AT).replace(tzinfo=None)
    trades = {
        "trade_id": [f"{stage.day:%y%m%d}{number:05}" for number in range(1, count + 1)],
        "executed_at": [opening + timedelta(seconds=int(share * SECONDS_OPEN)) for share in elapsed],
        "symbol": chosen["symbol"],
        "quantity": (TYPICAL_AMOUNT * random.lognormal(0, 0.9, count) / price.to_numpy() / 100).astype(int).clip(1)
        * 100,
        "price": price,
        "seller_prevalidated": random.random(count) < 0.7,
    }
    for side in SIDES:
        members = random.choice(list(MEMBERS), count, p=_shares([share for *_, share in MEMBERS.values()]))
        numbers = random.integers(0, ACCOUNTS_EACH + 4, count)  # the last few stand for the omnibus account
        trades[side] = members
        trades[f"{side}_account"] = [
            account_code(m, n) if n < ACCOUNTS_EACH else None for m, n in zip(members, numbers, strict=True)
        ]
    return pl.DataFrame(trades)


def _with_a_block_trade(trades: pl.DataFrame) -> pl.DataFrame:
    block = (
        trades.filter(symbol="REALTY")
        .tail(1)
        .with_columns(
            trade_id=pl.col("trade_id") + "B",
            quantity=(BLOCK_AMOUNT / pl.col("price") // 1000).cast(pl.Int64) * 1000,
            buyer=pl.lit(IN_TROUBLE),
            buyer_account=pl.lit(account_code(IN_TROUBLE, 7)),
            seller=pl.lit("BRAVO"),
            seller_account=pl.lit(account_code("BRAVO", 0)),
            seller_prevalidated=True,
        )
    )
    return pl.concat([trades, block])


def _shares(weights: list[float]) -> list[float]:
    return [weight / sum(weights) for weight in weights]
