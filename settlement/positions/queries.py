from dataclasses import dataclass
from datetime import date

import polars as pl
from django.db.models import F, Min, Sum

from clearinghouse import exact, frames
from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from settlement.positions.models import Position, PositionQuerySet

NET_QUANTITY = Sum(F("bought") - F("sold"))
NET_CASH = Sum(F("sold_amount") - F("bought_amount"))


@dataclass(frozen=True)
class OpenTrades:
    """Where to find a market's open CCP-cleared trades."""

    counts: dict[date, int]
    """Each booking date that still has one, with the number of cleared trades booked on it, settled or not."""
    settling_from: date
    """Of those, the ones that settle on or after this date are open."""


def open_positions(market: Market, day: date | None, viewer: Viewer) -> PositionQuerySet:
    return viewer.restrict(Position.objects.open(day).filter(market=market))


def open_trades(market: Market) -> OpenTrades:
    """Those booked after the cut-off belong to the next business date, and are left out."""
    cleared = Position.objects.filter(market=market, cleared=True, booked_date__lte=market.business_date)
    # Two statements: as one, the planner picks a slow join until it has statistics on a new day.
    first_due = dict(cleared.open().values_list("booked_date").annotate(Min("settlement_date")))
    days = cleared.filter(booked_date__in=first_due).values_list("booked_date").annotate(Sum("sides"))
    counts = {day: sides // 2 for day, sides in sorted(days)}
    return OpenTrades(counts, min(first_due.values(), default=market.business_date))


def obligations(market: Market, positions: PositionQuerySet) -> pl.DataFrame:
    """Net cash per exchange member and settlement date, positive when the member receives."""
    by_clearer = obligations_by_clearer(market, positions).drop("clearer_id", "member_id")
    return by_clearer.group_by("member", "settlement_date", maintain_order=True).sum()


def obligations_by_clearer(market: Market, positions: PositionQuerySet) -> pl.DataFrame:
    """The same, kept apart for each clearer that a trading member has had."""
    amount = exact.decimal(market.places)
    netted = positions.values("clearer", "member", "settlement_date").annotate(
        purchases=Sum("bought_amount"), sales=Sum("sold_amount"), cash=NET_CASH
    )
    return frames.read(
        netted,
        clearer_id=pl.Int64,
        member_id=pl.Int64,
        member=("member__code", pl.String),
        settlement_date=pl.Date,
        purchases=amount,
        sales=amount,
        net_cash=("cash", amount),
    ).sort("member", "settlement_date")


def deliveries(market: Market, positions: PositionQuerySet) -> pl.DataFrame:
    """Net quantity and cash per exchange member, settlement date and symbol, positive when the member receives."""
    netted = positions.values("member", "settlement_date", "instrument").annotate(quantity=NET_QUANTITY, cash=NET_CASH)
    return frames.read(
        netted,
        member=("member__code", pl.String),
        settlement_date=pl.Date,
        symbol=("instrument__symbol", pl.String),
        net_quantity=("quantity", pl.Int64),
        net_cash=("cash", exact.decimal(market.places)),
    ).sort("member", "settlement_date", "symbol")
