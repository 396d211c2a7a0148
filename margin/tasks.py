from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral import blocking
from margin import services


@job("refresh_margin", upkeep=True)
def refresh_margin(market: Market, stamp: Stamp) -> None:
    """In a burst of trades the first job does the work of many, and the rest find nothing left."""
    if blocking.due_marks(market):
        services.refresh(market, stamp, revalue=False)


@job("check_cover", upkeep=True)
def check_cover(market: Market, stamp: Stamp) -> None:
    services.refresh(market, stamp)
