from typing import Any

import polars as pl
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import code
from clearinghouse.api.views import FrameList, MemberAsAt, RowList
from members import reports
from members.models import InvestorAccount


class MemberSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    name = serializers.CharField()
    type = serializers.CharField(help_text="direct, general or trading")
    clearer = serializers.CharField(allow_null=True)
    status = serializers.CharField(help_text="active or suspended")
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Why it is suspended.")


class MemberQuery(MemberAsAt):
    status = serializers.ChoiceField(["active", "suspended"], required=False)


class Members(FrameList):
    """Members, with their status."""

    serializer_class = MemberSerializer
    query = MemberQuery
    key = ["member"]
    report = reports.members

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        rows = super().frame(parameters)
        return rows.with_columns(pl.col("reasons").str.extract_all(r"\w+"))


class AccountSerializer(serializers.ModelSerializer[InvestorAccount]):
    member = code("member.code")
    account = code("code", help_text="Empty for the member's omnibus client account.")

    class Meta:
        model = InvestorAccount
        fields = ["member", "account", "capacity", "dvp", "foreign"]


class AccountFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")
    account = filters.CharFilter("code")

    class Meta:
        model = InvestorAccount
        fields = ["capacity", "dvp", "foreign"]


class Accounts(RowList):
    """Investor accounts."""

    queryset = InvestorAccount.objects.select_related("member")
    market_path = "member__market"
    serializer_class = AccountSerializer
    filterset_class = AccountFilter


urlpatterns = [path("members/", Members.as_view()), path("accounts/", Accounts.as_view())]
