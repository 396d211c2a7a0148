from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.limits.services import weighing


@job("reweigh_totals", upkeep=True)
def reweigh_totals(market: Market, stamp: Stamp) -> None:
    weighing.follow(market)
