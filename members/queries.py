from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import polars as pl
from django.utils.translation import gettext as _

from clearinghouse import frames
from clearinghouse.access import Viewer
from clearinghouse.errors import NotFound
from clearinghouse.markets.models import Market
from clearinghouse.words import N_
from members.mail.models import Topic
from members.models import InvestorAccount, Member, Suspension
from members.models.members import MemberQuerySet

NAMED_IN_A_QUERY = 40_000


def visible_members(market: Market, viewer: Viewer, day: date | None = None) -> MemberQuerySet:
    """The members that the viewer may see: now, or at the end of a business date."""
    members = viewer.restrict(market.members.all())
    return members.filter(admitted_date__lte=day) if day else members


def member_by_code(market: Market, code: str, *, or_participant: bool = False) -> Member:
    if member := (Member.everyone if or_participant else Member.objects).filter(market=market, code=code).first():
        return member
    raise NotFound("member_not_found", _('{market} has no member "{code}".').format(market=market, code=code))


def member_ids(market: Market) -> pl.DataFrame:
    """`member`, its `member_id`, and `clearer_id`: its own, unless it is a trading member."""
    members = frames.read(
        market.members.all(), member=("code", pl.String), member_id=("id", pl.Int64), clearer_id=pl.Int64
    )
    return members.with_columns(pl.col("clearer_id").fill_null(pl.col("member_id")))


def investor_accounts(market: Market, named: pl.DataFrame) -> pl.DataFrame:
    """At least the accounts named by `member_id` and `code`. For very many it is quicker to read them all."""
    accounts = InvestorAccount.objects.filter(member__market=market)
    if named.height <= NAMED_IN_A_QUERY:
        accounts = frames.matching(accounts, named.select("member_id", "code"))
    return frames.read(
        accounts,
        member_id=pl.Int64,
        code=pl.String,
        id=pl.Int64,
        capacity=pl.String,
        segregated_in=("segregated_in__code", pl.String),
    )


def suspension_reasons(market: Market, day: date | None = None) -> defaultdict[int, list[str]]:
    """The reasons in force for each member's id: now, or at the end of a business date."""
    reasons = defaultdict(list)
    in_force = Suspension.objects.in_force(day).filter(member__market=market).order_by("reason")
    for member_id, reason in in_force.values_list("member", "reason"):
        reasons[member_id].append(reason)
    return reasons


def suspension_for(member: Member, reason: str) -> Suspension | None:
    """Sifted here, so that a list of members can fetch their suspensions together."""
    return next((one for one in member.suspensions.all() if one.reason == reason and not one.lifted_date), None)


def status_of(reasons: Sequence[str]) -> str:
    if Suspension.Reason.MEMBERSHIP_ENDED in reasons:
        return N_("ended")
    return N_("defaulted") if Suspension.Reason.DEFAULT in reasons else N_("suspended") if reasons else N_("active")


def defaulted(market: Market, day: date | None = None) -> set[int]:
    """The ids of the clearing members that have been declared in default: now, or at the end of a business date."""
    declared = Suspension.objects.in_force(day).filter(member__market=market, reason=Suspension.Reason.DEFAULT)
    return set(declared.values_list("member", flat=True))


def mail_addresses(member: Member, topic: Topic | None = None) -> list[str]:
    """Where its mail goes. What has a topic is optional, and does not go to those who have declined that."""
    users = member.users.filter(is_active=True).exclude(email="").values_list("email", flat=True)
    contacts = member.contacts.filter(gets_documents=True, removed_at=None).values_list("email", flat=True)
    declined = set(member.declined_mail.filter(topic=topic).values_list("address", flat=True)) if topic else set()
    return sorted(address for address in users.union(contacts) if address.lower() not in declined)
