from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin import services


@job("refresh_margin", urgent=True)
def refresh_margin(market: Market, stamp: Stamp) -> None:
    services.refresh(market, stamp)
