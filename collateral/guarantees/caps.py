"""How members' guarantees and cash are shared out, and the opening settlement cap that follows."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from clearinghouse.ledger.assets import CASH
from clearinghouse.markets.models import Market
from clearinghouse.markets.rulebook.guarantees import CAP
from clearinghouse.money import Money
from collateral import valuation
from collateral.calculations.cover import Cover, Holdings
from collateral.guarantees import queries
from collateral.guarantees.calculations import Split, fitted
from collateral.guarantees.models import TYPES, Allocation, Guarantee
from members.models import Member


def opening_caps(market: Market, members: Iterable[Member] | None = None) -> dict[int, Money]:
    """Each clearing member's opening settlement cap as it stands now, by its id, in the market's currency.

    It is the guarantees and cash allocated to the cap, and the unallocated ones that margin does not block. What a
    withdrawal has reserved is left out. A market with no cap gives nothing.
    """
    return {member_id: split.opening_cap for member_id, split in splits(market, members).items()}


def splits(market: Market, members: Iterable[Member] | None = None) -> dict[int, Split]:
    """By the id of each of these clearing members, or of all."""
    if market.rules.guarantees.allocation is None:
        return {}
    members = market.members.clearing() if members is None else members
    return {member.pk: split_of(member, valuation.cover(member)) for member in members}


def split_of(member: Member, cover: Cover) -> Split:
    market = member.market
    value = value_of(market, cover.holdings)
    return Split(value, fitted(allocated(market, [member.pk])[member.pk], value), cover.surplus)


def value_of(market: Market, holdings: Holdings) -> Money:
    """What the guarantees and cash in the margin account count for."""
    lines = holdings.pots["margin"].lines
    return sum((line.counted for line in lines if line.holding.type in (CASH, *TYPES.values())), market.money(0))


def segments(market: Market, day: date | None = None) -> list[str]:
    """The cap first. A market with no cap has none."""
    rules = market.version_on(day or market.business_date).rules.guarantees.allocation
    return [CAP, *rules.segments] if rules else []


def standing(member_ids: Collection[int], until: date | None = None) -> list[Allocation]:
    """The allocation in force for each guarantee, and for each member's cash in each currency."""
    applied = Allocation.objects.filter(member__in=member_ids, status=Allocation.Status.APPLIED)
    source = ["member_id", "guarantee_id", "currency"]
    latest = (applied.filter(applied_date__lte=until) if until else applied).order_by(*source, "-pk").distinct(*source)
    return list(latest.select_related("guarantee__member", "guarantee__issuer"))


def shares(member: Member) -> defaultdict[Guarantee | str, dict[str, Money]]:
    """How each guarantee, and the cash of each currency, is shared out now, in its own currency."""
    known = segments(member.market)
    return defaultdict(dict, {one.guarantee or one.currency: _shares(one, known) for one in standing([member.pk])})


def allocated(market: Market, member_ids: Collection[int], until: date | None = None) -> dict[int, dict[str, Money]]:
    """What the allocations are worth in the market's currency, by member and segment: after haircuts and expiry."""
    day, totals = until or market.business_date, defaultdict[int, dict[str, Money]](dict)
    if not (known := segments(market, day)):
        return totals
    allocations = standing(member_ids, until)
    queries.as_at(market, [one.guarantee for one in allocations if one.guarantee], until)
    for allocation in allocations:
        guarantee, total = allocation.guarantee, totals[allocation.member_id]
        for segment, share in _shares(allocation, known).items():
            worth = queries.worth(market, guarantee, day, part=share) if guarantee else _cash_worth(market, share, day)
            total[segment] = total.get(segment, market.money(0)) + worth
    return totals


def cash(member: Member, holdings: Holdings) -> dict[str, Money]:
    """The cash in the margin account, by each of the rulebook's currencies."""
    market, pot = member.market, holdings.pots["margin"]
    return {code: Money(pot.amount_of(code), code) for code in market.rules.collateral.currencies(market.currency)}


def _shares(allocation: Allocation, known: Collection[str]) -> dict[str, Money]:
    """A segment that the rulebook has dropped gets nothing, and a guarantee that was drawn on has less to give."""
    kept = {segment: share for segment, share in allocation.shares.items() if segment in known}
    return fitted(kept, allocation.guarantee.undrawn) if allocation.guarantee else kept


def _cash_worth(market: Market, share: Money, day: date) -> Money:
    haircuts = market.version_on(day).rules.collateral.currency_haircuts
    return queries.valued(market, share, haircuts.get(share.currency, Decimal(0)), day)
