from datetime import time, timedelta

import polars as pl

from clearinghouse.demo.stage import Stage, scene
from members.users.demo import MAKER, approve, ask

SPLIT, SPLIT_DAYS_AGO = "PORTS", 140


@scene(time(6, 55), once=True)
def mark_the_history(stage: Stage) -> None:
    """Before it is loaded, the history gets a split, a mistyped close, and three weeks of a price that never moved."""
    close, days_ago = pl.col("close"), (stage.day - pl.col("date")).dt.total_days()
    split = (pl.col("symbol") == SPLIT) & (days_ago > SPLIT_DAYS_AGO)
    mistyped = (pl.col("symbol") == "CEMENT") & (days_ago == days_ago.filter(days_ago > 30).min())
    frozen = (pl.col("symbol") == "HOTELS") & days_ago.is_between(80, 100)
    marked = pl.when(split).then(close * 2).when(mistyped).then(close + 1 + close.floor()).when(frozen)
    stage.prices = stage.prices.with_columns(close=marked.then(close.filter(frozen).first()).otherwise(close).round(2))


@scene(time(6, 56), once=True)
def foretell_a_slide(stage: Stage) -> None:
    """One share falls by more than its rate on the last two finished days, so back-tests fail and its rate rises."""
    for days_before_the_end in (2, 1):
        day = stage.market.calendar.add(stage.day, stage.days_left - days_before_the_end)
        falls = (pl.col("symbol") == "INSURE") & (pl.col("date") >= day)
        stage.prices = stage.prices.with_columns(
            close=(pl.col("close") * pl.when(falls).then(0.88).otherwise(1)).round(2)
        )


@scene(time(7, 2), once=True)
def record_corporate_actions(stage: Stage) -> None:
    columns = ["symbol", "type", "ex_date", "new_shares", "old_shares"]
    actions = [
        (SPLIT, "split", stage.day - timedelta(SPLIT_DAYS_AGO), 2, 1),
        ("FOODS", "bonus", stage.market.calendar.add(stage.day, stage.days_left + 10), 1, 10),
    ]
    stage.load(corporate_actions=pl.DataFrame(actions, columns, orient="row"))


@scene(time(9, 45))
def raise_a_rate(stage: Stage) -> None:
    """Risk staff grow wary of one symbol, two days before a client buys a block of it."""
    if stage.days_left == 2:
        ask(stage, MAKER, "set-rate", stage.market.instruments.get(symbol="REALTY"), percent="10", reason="Rumours")
        approve(stage)
