"""How trades and margin block collateral. Every function here needs the market's day lock."""

from collections.abc import Collection, Mapping, Sequence

import polars as pl

from clearinghouse import frames
from clearinghouse.files.models import Load
from clearinghouse.markets.models import Market
from collateral.calculations.cover import Cover
from collateral.models import Requirement, StaleMark


def mark_stale(market: Market, accounts: pl.DataFrame, *, only_these: bool = True, load: Load | None = None) -> None:
    """Hold withdrawals until margin has caught up with each `account_id`, or with all that its `clearer_id` has."""
    listed = "{" + pl.col("account_id").unique().cast(pl.String).str.join(",") + "}"
    marks = accounts.group_by(member_id="clearer_id").agg(**{"account_ids": listed} if only_these else {})
    marks = marks.with_columns(
        market_id=market.pk, business_date=market.booking_date, load_id=load.pk if load else None
    )
    frames.insert(StaleMark, marks)


def mark_all_stale(market: Market) -> None:
    StaleMark.objects.create(market=market, business_date=market.business_date)


def due_marks(market: Market) -> list[StaleMark]:
    """Read these before anything that they stand for. Marks made after the cut-off wait for the next day."""
    return list(StaleMark.objects.filter(market=market, business_date__lte=market.business_date))


def freeze(market: Market) -> None:
    """Keep withdrawals out until the transaction ends, so that holdings read from now on cannot fall."""
    list(Requirement.objects.filter(member__market=market).order_by("pk").select_for_update(of=["self"]))


def require(covers: Mapping[int, Cover], under_call: Collection[int], seen: Sequence[StaleMark]) -> set[int]:
    """Write each clearing member's requirement with the values that it was set against, and drop the marks seen.

    Returns the ids of the members for whom anything has changed.
    """
    stored = Requirement.objects.in_bulk(covers)
    changed = []
    for member_id, cover in covers.items():
        values = {
            "margin": cover.margin.amount,
            "extra_margin": cover.extra_margin.amount,
            "client_margins": {str(pk): margin.plain() for pk, margin in cover.client_margins.items()},
            "under_call": member_id in under_call,
            "collateral": cover.collateral.amount,
            "valued": [[code, p.value.plain(), p.cash.plain(), p.client] for code, p in cover.holdings.pots.items()],
        }
        if any(getattr(stored[member_id], name) != value for name, value in values.items()):
            changed.append(Requirement(member_id=member_id, **values))
    if changed:
        Requirement.objects.bulk_update(changed, list(values))
    StaleMark.objects.filter(pk__in=[mark.pk for mark in seen]).delete()
    return {requirement.member_id for requirement in changed}
