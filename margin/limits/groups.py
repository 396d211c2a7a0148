"""A clearing member and its trading members, with their limits and what they have used.

Every order waits for this read, so it is two statements, whose cost does not depend on the number of trades.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from clearinghouse.errors import BrokenInvariant
from clearinghouse.markets.models import Market
from clearinghouse.markets.rulebook.schema import Rulebook
from margin.limits import calculations, prepared
from margin.limits.calculations import KINDS, ZERO, Limits, Sums, Use

MEMBERS = """
    SELECT m.id, m.code, coalesce(m.clearer_id, m.id), m.paid_up_capital,
        EXISTS (SELECT FROM members_suspension WHERE member_id = m.id AND lifted_date IS NULL),
        EXISTS (
            SELECT FROM limits_killswitch WHERE lifted_at IS NULL
            AND (member_id = m.id OR by_house AND member_id = m.clearer_id)
        ),
        l.clearer_id, l.gross, l.net_buy, l.net_sell
    FROM members_member m LEFT JOIN limits_tradinglimit l
        ON l.member_id = m.id AND l.set_date <= %(day)s AND (l.replaced_date IS NULL OR l.replaced_date > %(day)s)
    WHERE m.market_id = %(market)s AND coalesce(m.clearer_id, m.id) = ANY(%(clearers)s::bigint[])
    ORDER BY m.code
"""
TOTALS = """
    SELECT member_id, clearer_id, date IS NULL, (SELECT paid_up_capital FROM members_member WHERE id = member_id),
        bought, sold, weighted_bought, weighted_sold, exposure
    FROM limits_total WHERE (date = %(day)s OR date IS NULL AND %(now)s)
        AND (clearer_id = ANY(%(clearers)s::bigint[]) OR member_id = ANY(%(members)s::bigint[]))
"""


@dataclass
class Trader:
    """One member under one clearer."""

    code: str
    """Empty for one that has moved to another clearer, and left the day's trades behind."""
    capital: Decimal | None
    suspended: bool = False
    killed: bool = False
    share: Limits = field(default_factory=dict)
    use: Use = field(default_factory=Use)
    earlier_exposure: Decimal = ZERO
    """Under another clearer, earlier in the day. It has used up some of the member's free limit."""

    def margin(self, rules: Rulebook, exposure: Decimal, places: int) -> Decimal:
        """Its tiered margin at an exposure. With no known free limit, none of that is free."""
        if (tiered := rules.margin.tiered) is None:
            raise BrokenInvariant("The rulebook has no tiers.")
        start = self.earlier_exposure - (calculations.free_limit(tiered, self.capital) or ZERO)
        return calculations.tiered_margin(tiered, start, start + exposure, places)


@dataclass
class Group:
    clearer_id: int
    limits: Limits = field(default_factory=dict)
    traders: dict[int, Trader] = field(default_factory=dict)
    """By member id. The clearing member is among them."""

    @property
    def code(self) -> str:
        return self.traders[self.clearer_id].code

    @property
    def use(self) -> Use:
        return Use.total(trader.use for trader in self.traders.values())

    def margin(self, rules: Rulebook, places: int, *, with_orders: bool = True) -> Decimal:
        """The tiered margin of the day's trades, and of the open orders if they were all filled."""
        margins = (
            trader.margin(rules, trader.use.exposure if with_orders else trader.use.traded.exposure, places)
            for trader in self.traders.values()
        )
        return sum(margins, ZERO)


def rules_of(market: Market) -> Rulebook:
    """Orders and totals belong to the booking date, which after the cut-off is the next business date."""
    return market.version_on(market.booking_date).rules


def groups_of(market: Market, clearer_ids: Collection[int], day: date | None = None) -> dict[int, Group]:
    """By the id of each clearing member: now, or at the end of a date, when no order counts."""
    groups = {pk: Group(pk) for pk in clearer_ids}
    given, clearer_of = {"clearers": list(clearer_ids), "day": day or market.booking_date}, {}
    members = prepared.rows(MEMBERS, market=market.pk, **given)
    for pk, code, clearer_id, capital, suspended, killed, shared_by, *amounts in members:
        group, clearer_of[pk] = groups[clearer_id], clearer_id
        trader = group.traders.setdefault(pk, Trader(code, capital, suspended, killed))
        limits = {kind: amount for kind, amount in zip(KINDS, amounts, strict=True) if amount is not None}
        if shared_by == clearer_id:
            trader.share = limits
        elif shared_by is None and pk == clearer_id:
            group.limits = limits
    totals = prepared.rows(TOTALS, members=list(clearer_of), now=not day, **given)
    for pk, clearer_id, resting, capital, *amounts in totals:
        sums = Sums(*amounts)
        if clearer_id in groups:
            trader = groups[clearer_id].traders.setdefault(pk, Trader("", capital))
            trader.use = Use(trader.use.traded, sums) if resting else Use(sums, trader.use.resting)
        if clearer_of.get(pk, clearer_id) != clearer_id:
            groups[clearer_of[pk]].traders[pk].earlier_exposure += sums.exposure
    return groups
