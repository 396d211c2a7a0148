from clearinghouse.day.models import DayRun
from clearinghouse.day.runner import Runner
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("run_day", urgent=True)
def run_day(market: Market, stamp: Stamp, *, run_id: int, by: str) -> None:
    run = DayRun.objects.get(pk=run_id)
    if run.opens_next:
        Runner(by).finish_day(market, run.business_date)
    else:
        Runner(by).execute(run)
