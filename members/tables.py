"""Blocks about a member that both staff and the member see."""

from collections.abc import Callable, Sequence

from clearinghouse.pages.blocks import Note, Table
from clearinghouse.pages.values import Link, text
from members.models import Contact, Member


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
        "For": lambda account: account.get_purpose_display(),
        "Basis": lambda account: account.get_basis_display(),
        "Position account": lambda account: account.position_account.code,
    }
    return Table(
        "Trading accounts",
        columns,
        list(member.tradingaccounts.select_related("position_account").order_by("code")),
        "It is not an exchange member, and only clears.",
        links=links,
    )


def contacts(member: Member, offered: Callable[[Contact], object]) -> Table:
    columns = {
        "Name": lambda contact: contact.name,
        "For": lambda contact: contact.get_purpose_display(),
        "Mail address": lambda contact: contact.email,
        "Phone": lambda contact: contact.phone,
        "Gets documents": lambda contact: contact.gets_documents,
        "": offered,
    }
    return Table("Contacts", columns, list(member.contacts.filter(removed_at=None).order_by("pk")), "There are none.")
