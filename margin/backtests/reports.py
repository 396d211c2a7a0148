from collections.abc import Callable
from datetime import date

import polars as pl

from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.reports.registry import report
from margin.backtests import calculations, queries
from margin.backtests.queries import Period


def instruments(period: Period, viewer: Viewer) -> pl.DataFrame:
    return queries.by_instrument(period).drop("instrument_id")


def sides(period: Period, viewer: Viewer) -> pl.DataFrame:
    observed = queries.instrument_observations(period)
    return calculations.by_side(observed, queries.by_instrument(period, observed))


def accounts(period: Period, viewer: Viewer) -> pl.DataFrame:
    return queries.by_account(period, queries.account_observations(period, viewer))


def members(period: Period, viewer: Viewer) -> pl.DataFrame:
    return queries.by_member(queries.account_observations(period, viewer))


def losses(period: Period, viewer: Viewer) -> pl.DataFrame:
    found = queries.account_observations(period, viewer, calculations.EXCEPTION)
    return found.select("date", *queries.ACCOUNT, "margin", "loss", excess=calculations.EXCESS)


def moves(period: Period, viewer: Viewer) -> pl.DataFrame:
    found = queries.instrument_observations(period).filter(calculations.EXCEPTION, ~pl.col("warm_up"))
    return found.select("date", "symbol", "side", rate="margin", move="loss", excess=calculations.EXCESS).sort(
        "date", "symbol"
    )


Table = Callable[[Period, Viewer], pl.DataFrame]
TABLES: dict[str, tuple[Table, str]] = {
    "sides": (sides, "all instruments' rates together, long and short"),
    "instruments": (instruments, "each instrument's rate, long and short"),
    "moves": (moves, "each price move that was above its rate"),
    "members": (members, "each member's accounts together"),
    "accounts": (accounts, "each account's margin"),
    "losses": (losses, "each loss that was above its account's margin"),
}


OF_RATES = ["sides", "instruments", "moves"]


def _register(name: str, table: Table, shows: str) -> None:
    @report(f"backtest_{name}", f"Back-test of the last {queries.USUAL_DAYS} trading days: {shows}")
    def build(market: Market, day: date | None, viewer: Viewer) -> pl.DataFrame:
        return table(Period(market, day), viewer)


for name, (table, shows) in TABLES.items():
    _register(name, table, shows)
