from typing import Any

from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import FrameList, MemberAsAt, RowList
from settlement.positions import reports
from settlement.positions.models import Position


class PositionSerializer(serializers.ModelSerializer[Position]):
    member = code("member.code")
    clearer = code("clearer.code")
    position_account = code("position_account.code")
    symbol = code("instrument.symbol")
    bought_amount = Amount()
    sold_amount = Amount()
    net_quantity = serializers.IntegerField(help_text="Positive when the member receives securities.")
    net_cash = Amount(help_text="Positive when the member receives cash.")

    class Meta:
        model = Position
        fields = [
            "member",
            "clearer",
            "position_account",
            "symbol",
            "cleared",
            "trade_date",
            "booked_date",
            "settlement_date",
            "overdue_date",
            "settled_date",
            "bought",
            "sold",
            "net_quantity",
            "bought_amount",
            "sold_amount",
            "net_cash",
        ]


class PositionFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")
    symbol = filters.CharFilter("instrument__symbol")
    open = filters.BooleanFilter("settled_date", "isnull", help_text="Whether it is still to settle.")

    class Meta:
        model = Position
        fields = ["trade_date", "settlement_date"]


class Positions(RowList):
    """Each position account's trades, added up by symbol, trade date and settlement date."""

    queryset = Position.objects.prefetch_related("member", "clearer", "position_account", "instrument")
    serializer_class = PositionSerializer
    filterset_class = PositionFilter


class ObligationSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    settlement_date = serializers.DateField()
    purchases = Amount()
    sales = Amount()
    net_cash = Amount(help_text="Positive when the member receives.")


class ObligationQuery(MemberAsAt):
    settlement_date = serializers.DateField(required=False)


class Obligations(FrameList):
    """Net cash for each exchange member and settlement date that is still open."""

    serializer_class = ObligationSerializer
    query = ObligationQuery
    key = ["member", "settlement_date"]
    report = reports.obligations


urlpatterns = [path("positions/", Positions.as_view()), path("obligations/", Obligations.as_view())]
