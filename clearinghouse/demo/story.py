"""Play every app's scenes, day after day, up to the latest morning of business."""

import json
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from django.db import transaction

from clearinghouse import progress
from clearinghouse.day.runner import Runner
from clearinghouse.demo.stage import Stage, scenes
from clearinghouse.markets import seeding, services
from clearinghouse.markets.demo import price_history
from clearinghouse.markets.models import Market
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.schema import WEEKDAYS, MarketRules
from clearinghouse.runtime.home import write_whole
from clearinghouse.stamps import Stamp

CODE = "DEMO"
NAME = "Demo Exchange (made-up data)"
SEED = 7
DAYS = 15
PAUSE_AT = time(11, 30)
"""The last day stops here, so that the visitor can finish it."""


def build_if_absent(folder: Path, now: datetime, *, days: int = DAYS) -> list[dict[str, str]]:
    """Build the market in one transaction, so that an interrupted build leaves nothing. Returns the logins."""
    logins = folder / "logins.json"
    if not Market.objects.filter(code=CODE).exists():
        with transaction.atomic():
            stage = _play(now, days)
            write_whole(logins, json.dumps(stage.logins).encode())
            for name, rows in stage.samples.items():
                write_whole(folder / name, rows.write_csv().encode())
    return list(json.loads(logins.read_text())) if logins.exists() else []


def _play(now: datetime, days: int) -> Stage:
    versions = reading.read("dubai-clear")
    rules = versions[max(versions)]
    dates = sorted(islice(_business_days_back(rules.market, now), days))
    opening = datetime.combine(dates[0], time(6), ZoneInfo(rules.market.time_zone))
    market = services.create_market(CODE, versions, dates[0], Stamp("demo", opening), name=NAME)
    random = np.random.default_rng(SEED)
    stage = Stage(market, random, price_history(dates[-1], random), opening, days)
    for day in progress.track(dates, "Building the demo", "days"):
        stage.days_left -= 1
        todays = [
            scene
            for scene in scenes
            if (day == dates[0] or not scene.once) and (stage.days_left or scene.at <= PAUSE_AT)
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
