"""Reports. Each app adds its own in a `reports` module."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import polars as pl

from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from clearinghouse.markets.queries import finished_date
from clearinghouse.registry import Registry

Build = Callable[[Market, date | None, Viewer], pl.DataFrame]


@dataclass(frozen=True)
class Report:
    name: str
    description: str
    build: Build

    def run(self, market: Market, day: date | None, viewer: Viewer) -> pl.DataFrame:
        """The rows as at the end of a day, or as they stand now."""
        return self.build(market, finished_date(market, day), viewer)


reports = Registry[Report]("report", module="reports")


def report(name: str, description: str) -> Callable[[Build], Report]:
    """Register `build(market, day, viewer)`. `day` is a finished date, or None for the present."""
    return lambda build: reports.add(Report(name, description, build))
