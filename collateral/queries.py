from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Q, QuerySet

from clearinghouse.access import Viewer
from clearinghouse.errors import NotFound
from clearinghouse.ledger.queries import balances
from clearinghouse.markets.models import Market
from clearinghouse.money import Money
from collateral.calculations import Cover, Holdings
from collateral.models import CollateralAccount, Movement, Requirement, StaleMark
from members.models import Member


def holdings(market: Market, members: Iterable[Member], *, until: date | None = None) -> dict[int, Holdings]:
    """By the id of each of these clearing members: now, or at the end of a business date."""
    members = list(members)
    accounts = list(CollateralAccount.objects.filter(member__in=members))
    amounts = balances((account.ledger_account_id for account in accounts), market.currency, until=until)
    cash: dict[int, dict[str, Money]] = defaultdict(dict)
    for account in accounts:
        cash[account.member_id][account.kind] = market.money(amounts[account.ledger_account_id])
    return {
        member.pk: Holdings(**cash[member.pk], contribution=market.money(member.guarantee_contribution))
        for member in members
    }


def cover(member: Member) -> Cover:
    """A clearing member's holdings against the requirement that margin last wrote."""
    market, required = member.market, Requirement.objects.get(member=member)
    held = holdings(market, [member])[member.pk]
    return Cover(held, market.money(required.margin), market.money(required.minimum_cash))


def account_of(member: Member, kind: str) -> CollateralAccount:
    if not member.is_clearing:
        raise NotFound("not_a_clearing_member", f"{member} is a trading member. Its clearer holds the collateral.")
    return member.collateral_accounts.get(kind=kind)


def is_stale(member: Member) -> bool:
    return StaleMark.objects.filter(Q(member=member) | Q(member=None), market=member.market_id).exists()


def stale_members(market: Market) -> set[int]:
    marked = set(StaleMark.objects.filter(market=market).values_list("member", flat=True))
    return set(market.members.values_list("pk", flat=True)) if None in marked else marked


def movements(market: Market, viewer: Viewer) -> QuerySet[Movement]:
    return viewer.restrict(Movement.objects.filter(market=market)).select_related("account__member", "transaction")
