"""Play every app's scenes, day after day, up to the latest morning of business, in one market for each model."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from django.db import transaction

from clearinghouse import progress
from clearinghouse.day.runner import Runner
from clearinghouse.demo.stage import CAP, MAIN, SCAN, TIERS, Stage, scenes
from clearinghouse.markets import seeding, services
from clearinghouse.markets.demo import price_history
from clearinghouse.markets.models import Market
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.schema import MarketRules
from clearinghouse.markets.rulebook.terms import WEEKDAYS
from clearinghouse.runtime.home import write_whole
from clearinghouse.stamps import Stamp

CODE = MAIN
NAME = "Demo Exchange (made-up data)"
SEED = 7
DAYS = 15
PAUSE_AT = time(11, 30)
"""The last day stops here, so that the visitor can finish it."""


@dataclass(frozen=True)
class Setting:
    code: str
    name: str
    rulebook: str
    most_days: int


SETTINGS = [
    Setting(MAIN, NAME, "dubai-clear", DAYS),
    Setting(TIERS, "Demo Tiered Exchange (made-up data)", "dhaka", 3),
    Setting(SCAN, "Demo Scenario Exchange (made-up data)", str(Path(__file__).with_name("scan.toml")), 4),
    Setting(CAP, "Demo Guarantee Exchange (made-up data)", "nasdaq-dubai", 3),
]


def build_if_absent(folder: Path, now: datetime, *, days: int = DAYS) -> list[dict[str, str]]:
    """Build the markets in one transaction, so that an interrupted build leaves nothing. Returns the logins."""
    logins = folder / "logins.json"
    if not Market.objects.filter(code=CODE).exists():
        with transaction.atomic():
            stages = [_play(setting, now, min(days, setting.most_days)) for setting in SETTINGS]
            write_whole(logins, json.dumps([login for stage in stages for login in stage.logins]).encode())
            for stage in stages:
                for name, rows in stage.samples.items():
                    write_whole(folder / name, rows.write_csv().encode())
    return list(json.loads(logins.read_text())) if logins.exists() else []


def _play(setting: Setting, now: datetime, days: int) -> Stage:
    versions = reading.read(setting.rulebook)
    rules = versions[max(versions)]
    dates = sorted(islice(_business_days_back(rules.market, now), days))
    opening = datetime.combine(dates[0], time(6), ZoneInfo(rules.market.time_zone))
    market = services.create_market(setting.code, versions, dates[0], Stamp("demo", opening), name=setting.name)
    random = np.random.default_rng(SEED)
    stage = Stage(market, random, price_history(dates[-1], rules.market.weekend, random), opening, days)
    ours = [scene for scene in scenes if setting.code in scene.markets]
    for day in progress.track(dates, f"Building the demo market {market}", "days"):
        stage.days_left -= 1
        todays = [
            scene for scene in ours if (day == dates[0] or not scene.once) and (stage.days_left or scene.at <= PAUSE_AT)
        ]
        for scene in sorted(todays, key=lambda scene: scene.at):
            # The last scene happens now, so that the visitor finds a call with time still to run.
            stage.at = now if not stage.days_left and scene.at == PAUSE_AT else market.instant(day, scene.at)
            scene.play(stage)
        if stage.days_left:
            stage.at = market.instant(day, rules.schedule.end_of_day)
            Runner("demo", clock=lambda: stage.at).finish_day(stage.market, day)
            stage.market = Market.objects.get(pk=market.pk)
    return stage


def _business_days_back(rules: MarketRules, now: datetime) -> Iterator[date]:
    """From the latest one whose morning is over. The market does not exist yet, so this reads the holidays itself."""
    assert rules.calendar is not None
    local = now.astimezone(ZoneInfo(rules.time_zone))
    day = local.date() - timedelta(days=local.time() < PAUSE_AT)
    holidays = {
        holiday for year in (day.year - 1, day.year) for holiday in seeding.holidays_of(rules.calendar, year)[1]
    }
    while True:
        if WEEKDAYS[day.weekday()] not in rules.weekend and day not in holidays:
            yield day
        day -= timedelta(days=1)
