"""What an app's part of the demo has to work with. Each app adds its scenes in a `demo` module."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

import numpy as np
import polars as pl

from clearinghouse.errors import BrokenInvariant
from clearinghouse.files.services import File, load_files
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.registry import Registry
from clearinghouse.stamps import Stamp

MAIN, TIERS, SCAN = EVERY_MARKET = ("DEMO", "TIERS", "SCAN")
"""The markets' codes: one each for the client, tiered and scenario models."""
CAP = "SURETY"
"""The market that has a settlement cap in place of margin, and so takes no part in most scenes."""


@dataclass
class Stage:
    market: Market
    random: np.random.Generator
    prices: pl.DataFrame
    """`date`, `symbol` and `close` for every day of the story and the years before it, loaded or not."""
    at: datetime
    days_left: int
    """Business days from now to the last one, which stays open."""
    logins: list[dict[str, str]] = field(default_factory=list)
    samples: dict[str, pl.DataFrame] = field(default_factory=dict)
    """Files for the visitor to upload."""

    @property
    def code(self) -> str:
        return self.market.code

    @property
    def day(self) -> date:
        return self.market.business_date

    @property
    def stamp(self) -> Stamp:
        return Stamp("demo", self.at)

    def load(self, **rows_by_kind: pl.DataFrame | list[dict[str, Any]]) -> None:
        """Load made-up files, and let margin follow."""
        files = [
            File(kind, f"{kind}-{self.day}.csv", pl.DataFrame(rows).write_csv().encode())
            for kind, rows in rows_by_kind.items()
            if len(rows)
        ]
        load_files(self.market, files, self.stamp)
        self.catch_up()

    def catch_up(self) -> None:
        for job in jobs.run_upkeep(self.market, clock=lambda: self.at):
            raise BrokenInvariant(f"The demo could not be built: {job.error}")


Play = Callable[[Stage], None]


@dataclass(frozen=True)
class Scene:
    name: str
    at: time
    once: bool
    markets: Collection[str]
    play: Play


scenes = Registry[Scene]("scene", module="demo")


def scene(at: time, *, once: bool = False, markets: Collection[str] = (MAIN,)) -> Callable[[Play], Scene]:
    """Register what happens at this local time in these markets: on every business day, or `once`, on the first."""
    return lambda play: scenes.add(Scene(f"{play.__module__}.{play.__name__}", at, once, markets, play))
