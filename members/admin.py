from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest

from clearinghouse.documents.models import Document
from clearinghouse.pages.blocks import Block, Table
from clearinghouse.pages.values import Link, Status
from clearinghouse.staff.acts import Act
from clearinghouse.staff.links import link_to, list_url
from clearinghouse.staff.panels import panels_of
from clearinghouse.staff.records import RecordAdmin
from members import tables
from members.models import InvestorAccount, Member, Suspension, User
from members.queries import staff_suspension
from members.services import suspensions, users


class NoteForm(forms.Form):
    note = forms.CharField(label="Reason", max_length=1000, widget=forms.Textarea({"rows": 3}))


@admin.register(Member)
class MemberAdmin(RecordAdmin):
    columns = [
        "code",
        "market",
        "name",
        "type",
        "clearer",
        ("Status", lambda m: Status("suspended" if m.suspended else "active")),
    ]
    details = ["group", "paid_up_capital", "risk_limit", "guarantee_contribution", "derivatives", "admitted_date"]
    list_filter = ["market", "type"]
    ordering = ["market", "code"]
    search_fields = ["code", "name"]
    acts = [
        Act(
            "suspend",
            "Suspend",
            "The member and its trading members are suspended at once. The member can read the reason.",
            suspensions.suspend,
            NoteForm,
            offered=lambda member: staff_suspension(member) is None,
        ),
        Act(
            "reinstate",
            "Reinstate",
            "This lifts the suspension that staff decided on. Any other reason stays until its cause ends.",
            suspensions.reinstate,
            NoteForm,
            offered=lambda member: staff_suspension(member) is not None,
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        in_force = Suspension.objects.in_force().filter(member=OuterRef("pk"))
        members: QuerySet[Any] = super().get_queryset(request).annotate(suspended=Exists(in_force))
        return members

    def blocks(self, request: HttpRequest, record: Member) -> Sequence[Block]:
        links = [
            Link("Investor accounts", list_url(InvestorAccount, member__id__exact=record.pk)),
            Link("Documents", list_url(Document, member__id__exact=record.pk)),
        ]
        served = list(record.trading_members.all())
        return [
            *tables.suspension_notes(record),
            *panels_of(record),
            *(
                [Table("Trading members", {"Code": link_to, "Name": lambda member: member.name}, served)]
                if served
                else []
            ),
            tables.trading_accounts(record, links),
        ]


@admin.register(InvestorAccount)
class InvestorAccountAdmin(RecordAdmin):
    market_path = "member__market"
    columns = [("Account", str), "member__market", "member", "capacity", "dvp", "foreign"]
    list_filter = ["member__market", "member", "capacity", "dvp", "foreign"]
    ordering = ["member_id", "code"]
    search_fields = ["code"]


@admin.register(Suspension)
class SuspensionAdmin(RecordAdmin):
    market_path = "member__market"
    columns = [
        "member",
        "member__market",
        "reason",
        ("Status", lambda suspension: Status("lifted" if suspension.lifted_at else "suspended")),
        "started_at",
        "lifted_at",
    ]
    details = ["note", "started_date", "started_by", "lifted_date", "lifted_by"]
    list_filter = ["member__market", "reason", ("lifted_date", admin.EmptyFieldListFilter)]
    search_fields = ["member__code", "member__name", "note"]


@admin.register(User)
class UserAdmin(RecordAdmin):
    columns = ["username", "role", "market", "member", "email", "is_active", "last_login"]
    details = [("API tokens", lambda user: user.auth_token_set.count())]
    list_filter = ["role", "market", "is_active"]
    ordering = ["username"]
    search_fields = ["username", "email", "member__code"]
    acts = [
        Act(
            "deactivate",
            "Deactivate",
            "The user's sign-ins and tokens end at once.",
            users.deactivate_user,
            offered=lambda user: user.is_active,
        ),
        Act(
            "revoke-tokens",
            "Revoke API tokens",
            "Every token of this user stops working at once.",
            users.revoke_tokens,
            offered=lambda user: user.auth_token_set.exists(),
        ),
    ]
