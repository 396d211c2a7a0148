from clearinghouse.jobs.registry import job
from margin.backtests import services

job("backtest")(services.catch_up)
