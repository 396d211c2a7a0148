"""Blocks about collateral that both staff and the member see."""

from collections.abc import Sequence

from clearinghouse.pages.blocks import Table
from clearinghouse.pages.values import Link
from collateral import queries
from collateral.models import CollateralAccount
from members.models import Member

COUNTS = {
    CollateralAccount.Kind.MARGIN: "Margin",
    CollateralAccount.Kind.INTRADAY_FUNDING: "Margin",
    CollateralAccount.Kind.DEFAULT_FUND: "The guarantee contribution",
    CollateralAccount.Kind.FREE_CASH: "Nothing",
}


def accounts(member: Member, links: Sequence[Link] = ()) -> Table:
    cover = queries.cover(member)
    held = cover.holdings
    columns = {
        "Account": lambda account: account.get_kind_display(),
        "Counts toward": lambda account: COUNTS[account.kind],
        "Cash": lambda account: getattr(held, account.kind),
        "Free to withdraw": lambda account: member.market.money(0) if cover.to_pay else cover.available(account.kind),
    }
    note = f"Net collateral is {held.net}."
    if held.blocked:
        note += f" That is after {held.blocked} blocked for the guarantee contribution."
    return Table("Collateral", columns, list(member.collateral_accounts.order_by("pk")), links=links, note=note)
