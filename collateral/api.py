from typing import Any

from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import FrameList, MemberAsAt, RowList
from collateral import reports
from collateral.models import CollateralAccount, Movement


class BalanceSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    account = serializers.ChoiceField(CollateralAccount.Kind.values)
    currency = serializers.CharField()
    balance = Amount()


class Balances(FrameList):
    """The cash in each collateral account. The margin route gives what counts of it."""

    serializer_class = BalanceSerializer
    query = MemberAsAt
    key = ["member", "account"]
    report = reports.collateral


class MovementSerializer(serializers.ModelSerializer[Movement]):
    member = code("account.member.code")
    account = code("account.kind")
    amount = Amount(help_text="Negative for a withdrawal.")
    business_date = serializers.DateField(source="transaction.business_date")

    class Meta:
        model = Movement
        fields = ["reference", "member", "account", "currency", "amount", "business_date"]


class MovementFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("account__member__code")
    business_date = filters.DateFilter("transaction__business_date")

    class Meta:
        model = Movement
        fields = ["reference"]


class Movements(RowList):
    """Cash paid in and out."""

    queryset = Movement.objects.select_related("account__member", "transaction")
    serializer_class = MovementSerializer
    filterset_class = MovementFilter


urlpatterns = [path("collateral/", Balances.as_view()), path("collateral/movements/", Movements.as_view())]
