from datetime import time

from clearinghouse.demo.stage import EVERY_MARKET, Stage, scene
from margin.backtests import services


@scene(time(8), markets=EVERY_MARKET)
def backtest(stage: Stage) -> None:
    """What a worker would have done overnight."""
    services.catch_up(stage.market, stage.stamp)
