from datetime import time

from clearinghouse.demo.stage import Stage, scene


@scene(time(9, 45))
def raise_a_rate(stage: Stage) -> None:
    """Risk staff grow wary of one symbol, two days before a client buys a block of it."""
    if stage.days_left == 2:
        stage.load(margin_rates=[{"symbol": "REALTY", "rate": "0.10"}])
