from typing import Any

import polars as pl
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import FrameList, MemberAsAt, RowDetail, RowList
from clearinghouse.files.kinds import kinds
from clearinghouse.files.posting import posting
from members import reports
from members.forms import PARTICULARS
from members.models import Contact, InvestorAccount, Member, TradingAccount


class MemberSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    name = serializers.CharField()
    type = serializers.CharField(help_text="direct, general or trading")
    clearer = serializers.CharField(allow_null=True)
    status = serializers.CharField(help_text="active, suspended or ended")
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Why it is suspended.")


class MemberQuery(MemberAsAt):
    status = serializers.ChoiceField(["active", "suspended", "ended"], required=False)


class Members(FrameList):
    """Members, with their status."""

    serializer_class = MemberSerializer
    query = MemberQuery
    key = ["member"]
    report = reports.members

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        rows = super().frame(parameters)
        return rows.with_columns(pl.col("reasons").str.extract_all(r"\w+"))


class ParticularsSerializer(serializers.ModelSerializer[Any]):
    paid_up_capital = Amount(allow_null=True)
    risk_limit = Amount(allow_null=True)
    guarantee_contribution = Amount()


class MemberDetailSerializer(ParticularsSerializer):
    member = code("code")
    clearer = code("clearer.code", allow_null=True)

    class Meta:
        model = Member
        fields = ["member", "clearer", *PARTICULARS, "admitted_date", "ended_date"]


class MemberDetail(RowDetail):
    """One member's particulars."""

    queryset = Member.objects.all()
    serializer_class = MemberDetailSerializer
    lookup_field = "code"


class ContactSerializer(serializers.ModelSerializer[Contact]):
    member = code("member.code")

    class Meta:
        model = Contact
        fields = ["id", "member", "name", "purpose", "email", "phone", "gets_documents"]


class ByMember(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")


class Contacts(RowList):
    """Members' contacts."""

    queryset = Contact.objects.filter(removed_at=None).select_related("member")
    market_path = "member__market"
    serializer_class = ContactSerializer
    filterset_class = ByMember


class TradingAccountSerializer(serializers.ModelSerializer[TradingAccount]):
    member = code("member.code")
    account = code("code")
    position_account = code("position_account.code")

    class Meta:
        model = TradingAccount
        fields = ["member", "account", "capacity", "purpose", "basis", "position_account"]


class TradingAccounts(RowList):
    """Trading accounts, each with its position account."""

    queryset = TradingAccount.objects.select_related("member", "position_account")
    market_path = "member__market"
    serializer_class = TradingAccountSerializer
    filterset_class = ByMember


class AccountSerializer(serializers.ModelSerializer[InvestorAccount]):
    member = code("member.code")
    segregated_in = code("segregated_in.code", allow_null=True, help_text="Its own position account, if any.")
    account = code("code", help_text="Empty for the member's omnibus client account.")

    class Meta:
        model = InvestorAccount
        fields = ["member", "account", "capacity", "dvp", "foreign", "segregated_in"]


class AccountFilter(ByMember):
    account = filters.CharFilter("code")

    class Meta:
        model = InvestorAccount
        fields = ["capacity", "dvp", "foreign"]


class Accounts(RowList):
    """Investor accounts."""

    queryset = InvestorAccount.objects.select_related("member", "segregated_in")
    market_path = "member__market"
    serializer_class = AccountSerializer
    filterset_class = AccountFilter
    post = posting(
        kinds["accounts"],
        "Open one investor account, or several. Other content under a stored one is a conflict.",
        {"member": "M1", "account": "1001", "dvp": True},
    )


urlpatterns = [
    path("members/", Members.as_view()),
    path("members/<path:code>/", MemberDetail.as_view()),
    path("contacts/", Contacts.as_view()),
    path("accounts/", Accounts.as_view()),
    path("trading-accounts/", TradingAccounts.as_view()),
]
