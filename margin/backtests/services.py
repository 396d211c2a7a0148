"""The daily back-test. A worker does it, so that the day's runs do not wait."""

from typing import Any

import polars as pl
from django.db import transaction

from clearinghouse import frames
from clearinghouse.audit import services as audit
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.backtests import queries
from margin.backtests.calculations import EXCEPTION
from margin.backtests.models import Backtest
from margin.runs.models import MarginRun


def request_backtest(market: Market, stamp: Stamp) -> str:
    """A step of the end of day."""
    jobs.enqueue("backtest", market, stamp)
    return "A worker will set the day's losses against the margin that was held."


def forget_outdated(market: Market, stamp: Stamp, changed: pl.DataFrame, **_: Any) -> None:
    """A late close, a correction or a corporate action outdates the tests from its date on."""
    if changed.height and market.backtests.filter(date__gte=changed["date"].min()).delete()[0]:
        jobs.enqueue("backtest", market, stamp)


def catch_up(market: Market, stamp: Stamp) -> None:
    """Test each finished day that has no test."""
    untested = queries.closing_runs(market).exclude(business_date__in=market.backtests.values("date"))
    for run in untested.reverse():
        _test(run, stamp)


@transaction.atomic
def _test(run: MarginRun, stamp: Stamp) -> None:
    market, day = run.market, run.business_date
    moves = queries.instrument_observations(queries.Period(market, day, days=1)).remove("warm_up")
    accounts = queries.observe_accounts(run)
    long = moves.filter(side="long")
    counts = {
        "instruments": long["loss"].count(),
        "instruments_missing": long["loss"].null_count(),
        "instrument_exceptions": moves.filter(EXCEPTION).height,
        "accounts": accounts["loss"].count(),
        "accounts_missing": accounts["loss"].null_count(),
        "account_exceptions": accounts.filter(EXCEPTION).height,
    }
    values = {"at": stamp.at, "accounts_sha256": frames.keep(accounts), **counts}
    test, is_new = Backtest.objects.get_or_create(market=market, date=day, defaults=values)
    if is_new:
        audit.record(stamp, "margin.backtested", market, test, **counts)
