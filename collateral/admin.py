from collections.abc import Sequence

from django.contrib import admin

from clearinghouse.pages.blocks import Block
from clearinghouse.pages.values import Link
from clearinghouse.staff.links import list_url
from clearinghouse.staff.panels import panel
from clearinghouse.staff.records import RecordAdmin
from collateral import tables
from collateral.models import Movement
from members.models import Member


@admin.register(Movement)
class MovementAdmin(RecordAdmin):
    menu = ("Collateral", "Movements", "account_balance")
    columns = [
        "reference",
        "market",
        "account__member",
        ("Account", "account__kind"),
        "amount",
        "transaction__business_date",
    ]
    details = [("Ledger transaction", "transaction"), "transaction__posted_at", "transaction__posted_by"]
    list_filter = ["market", "account__member", "account__kind"]
    search_fields = ["reference", "account__member__code", "account__member__name"]
    hint = "To record a deposit or withdraw cash, open the member under Members. Deposits can also come in a file."


@panel(Member, rank=30)
def member_collateral(member: Member) -> Sequence[Block]:
    movements = Link("Movements", list_url(Movement, account__member__id__exact=member.pk))
    if not member.is_clearing:
        return []
    return [tables.accounts(member, [movements])]
