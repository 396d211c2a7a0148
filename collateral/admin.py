from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.contrib import admin

from clearinghouse.pages.blocks import Block
from clearinghouse.pages.values import Link
from clearinghouse.staff.acts import Act, offer
from clearinghouse.staff.links import list_url
from clearinghouse.staff.panels import panel
from clearinghouse.staff.records import RecordAdmin
from collateral import services, tables
from collateral.models import CollateralAccount, Movement
from collateral.queries import account_of
from members.models import Member


class CashForm(forms.Form):
    account = forms.ChoiceField(choices=CollateralAccount.Kind.choices)
    amount = forms.DecimalField(
        min_value=0, max_digits=22, decimal_places=4, widget=forms.TextInput({"inputmode": "decimal"})
    )
    reference = forms.CharField(max_length=64, help_text="The bank's. Sending the same one again moves nothing more.")


def _cash_act(name: str, label: str, intro: str, service: Callable[..., Movement]) -> Act:
    def perform(member: Member, account: str, **request: Any) -> None:
        service(account_of(member, account), **request)

    return Act(name, label, intro, perform, CashForm, offered=lambda member: member.is_clearing)


offer(
    Member,
    _cash_act("deposit", "Record a deposit", "Record cash that has reached the house's bank.", services.deposit_cash),
    _cash_act("withdraw", "Withdraw cash", "Only cash that margin does not need can leave.", services.withdraw_cash),
)


@admin.register(Movement)
class MovementAdmin(RecordAdmin):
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
