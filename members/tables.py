"""Blocks about a member that both staff and the member see."""

from collections.abc import Sequence

from clearinghouse.pages.blocks import Note, Table
from clearinghouse.pages.values import Link, text
from members.models import Member


def suspension_notes(member: Member) -> list[Note]:
    return [
        Note(
            f"{member} is suspended since {text(member.market.local(suspension.started_at))}: "
            f"{suspension.get_reason_display().lower()}. {suspension.note}",
            "bad",
        )
        for suspension in member.suspensions.in_force().order_by("pk")
    ]


def trading_accounts(member: Member, links: Sequence[Link] = ()) -> Table:
    columns = {
        "Trading account": lambda account: account.code,
        "Capacity": lambda account: account.get_capacity_display(),
        "Basis": lambda account: account.get_basis_display(),
        "Position account": lambda account: account.position_account.code,
    }
    return Table(
        "Trading accounts",
        columns,
        list(member.tradingaccounts.select_related("position_account").order_by("code")),
        links=links,
    )
