from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from clearinghouse.access import HOUSE, Viewer
from clearinghouse.markets.models import Market
from collateral.calculations import Cover
from collateral.queries import holdings
from margin.runs.models import MarginRun, MemberMargin
from members.models import Member
from members.queries import visible_members


@dataclass(frozen=True)
class Standing:
    """A clearing member's margin against the collateral that it holds now."""

    figures: MemberMargin
    cover: Cover

    @property
    def member(self) -> Member:
        return self.figures.member


def latest_run(market: Market) -> MarginRun | None:
    return market.margin_runs.order_by("-pk").first()


def closing_run(market: Market, day: date) -> MarginRun:
    """The end-of-day run whose figures stand on a finished date: its own, or the last before a weekend or holiday."""
    return market.margin_runs.filter(trigger=MarginRun.Trigger.END_OF_DAY, business_date__lte=day).latest(
        "business_date"
    )


def standings(market: Market, viewer: Viewer = HOUSE) -> list[Standing]:
    """The latest run's margin with the provisional changes since, for each clearing member that the viewer may see."""
    members = visible_members(market, viewer).clearing()
    figures = {m.pk: MemberMargin(member=m, initial_margin=Decimal(0), variation_margin=Decimal(0)) for m in members}
    if run := latest_run(market):
        figures |= {row.member_id: row for row in run.members.filter(member__in=members).select_related("member")}
        changes = run.provisional_changes.filter(clearer__in=members).values_list("clearer")
        for member_id, initial, variation in changes.annotate(Sum("initial_margin"), Sum("variation_margin")):
            figures[member_id].initial_margin += initial
            figures[member_id].variation_margin += variation
    return against_collateral(market, list(figures.values()))


def against_collateral(market: Market, margins: list[MemberMargin]) -> list[Standing]:
    """Fill in each row's collateral and shortfalls from what its member holds now."""
    held = holdings(market, (row.member for row in margins))
    result = []
    for row in margins:
        total = market.money(row.total_margin)
        cover = Cover(held[row.member_id], total, (total * market.rules.collateral.minimum_cash).round_up())
        row.collateral = cover.holdings.net.amount
        row.shortfall, row.cash_shortfall = cover.shortfall.amount, cover.cash_shortfall.amount
        result.append(Standing(row, cover))
    return result


def provisional_members(run: MarginRun | None) -> set[int]:
    """The ids of the clearing members whose margin has been updated since the run."""
    return set(run.provisional_changes.values_list("clearer", flat=True).distinct()) if run else set()
