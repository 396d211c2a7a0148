from datetime import time

import polars as pl

from clearinghouse.demo.stage import Stage, scene
from members.demo import IN_TROUBLE, account_code
from members.users.demo import CHECKER, ask


@scene(time(11, 15))
def propose_changes(stage: Stage) -> None:
    """Two requests wait for the visitor with their effect on every member, beside a file to try in the simulator."""
    if stage.days_left:
        return
    market = stage.market
    ask(stage, CHECKER, "set-rate", market.instruments.get(symbol="BUILD"), percent="15", reason="A profit warning")
    buffer = {"margin.rates.buffer": "0.25", "effective_date": str(market.calendar.add(stage.day, 5))}
    ask(stage, CHECKER, "amend-rulebook", market.version_on(stage.day), **buffer, reason="To steady the rates")
    sale = {
        "symbol": "REALTY",
        "quantity": 1_000_000,
        "seller": IN_TROUBLE,
        "seller_account": account_code(IN_TROUBLE, 7),
    }
    stage.samples["sample-simulation.csv"] = pl.DataFrame([sale])
