from collections.abc import Sequence

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from clearinghouse.pages.blocks import Block
from clearinghouse.pages.values import Link
from clearinghouse.staff.acts import Act
from clearinghouse.staff.links import link_to, list_url
from clearinghouse.staff.panels import panel
from clearinghouse.staff.records import RecordAdmin
from collateral import services, tables
from collateral.models import CollateralAccount, Movement
from members.models import Member


class CashForm(forms.Form):
    amount = forms.DecimalField(
        min_value=0, max_digits=22, decimal_places=4, widget=forms.TextInput({"inputmode": "decimal"})
    )
    reference = forms.CharField(max_length=64, help_text="The bank's. Sending the same one again moves nothing more.")


@admin.register(CollateralAccount)
class CollateralAccountAdmin(RecordAdmin):
    market_path = "member__market"
    columns = ["member", "member__market", "kind"]
    list_filter = ["member__market", "kind"]
    search_fields = ["member__code", "member__name"]
    acts = [
        Act(
            "deposit",
            "Record a deposit",
            "Record cash that has reached the house's bank account.",
            services.deposit_cash,
            CashForm,
        ),
        Act(
            "withdraw",
            "Withdraw cash",
            "Only cash that margin does not need can leave.",
            services.withdraw_cash,
            CashForm,
        ),
    ]

    def blocks(self, request: HttpRequest, record: CollateralAccount) -> Sequence[Block]:
        return member_collateral.build(record.member)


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


@panel(Member, rank=30)
def member_collateral(member: Member) -> Sequence[Block]:
    movements = Link("Movements", list_url(Movement, account__member__id__exact=member.pk))
    if not member.is_clearing:
        return []
    return [tables.accounts(member, lambda account: link_to(account, account.get_kind_display()), [movements])]
