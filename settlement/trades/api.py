from typing import Any

from django.db.models import Q, QuerySet
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.access import viewer_of
from clearinghouse.api.fields import Amount, Exact, code
from clearinghouse.api.views import RowList
from clearinghouse.files.kinds import kinds
from clearinghouse.files.posting import posting
from settlement.trades.models import OWNERS, SIDES, Trade

RELATED = [
    "instrument",
    *(f"{side}{part}" for side in SIDES for part in ("", "_clearer", "_account", "_trading_account")),
]


class TradeSerializer(serializers.ModelSerializer[Trade]):
    """A member sees only its own side: the other side's fields are null."""

    symbol = code("instrument.symbol")
    price = Exact()
    amount = Amount()
    buyer = code("buyer.code", allow_null=True)
    buyer_clearer = code("buyer_clearer.code", allow_null=True)
    buyer_account = code("buyer_account.code", allow_null=True)
    buyer_trading_account = code("buyer_trading_account.code", allow_null=True)
    buyer_order = serializers.CharField(allow_null=True, allow_blank=True)
    buyer_rejected = serializers.BooleanField(allow_null=True)
    seller = code("seller.code", allow_null=True)
    seller_clearer = code("seller_clearer.code", allow_null=True)
    seller_account = code("seller_account.code", allow_null=True)
    seller_trading_account = code("seller_trading_account.code", allow_null=True)
    seller_order = serializers.CharField(allow_null=True, allow_blank=True)
    seller_rejected = serializers.BooleanField(allow_null=True)
    seller_prevalidated = serializers.BooleanField(allow_null=True)

    class Meta:
        model = Trade
        fields = [
            *(column.name for column in kinds["trades"].columns),
            "buyer_clearer",
            "seller_clearer",
            "cleared",
            "booked_date",
        ]

    def to_representation(self, instance: Trade) -> dict[str, Any]:
        viewer = self.context["view"].viewer
        hidden = tuple(
            side
            for side in SIDES
            if not viewer.is_house and viewer.member_id not in map(instance.serializable_value, OWNERS[side])
        )
        return {
            name: None if name.startswith(hidden) else value
            for name, value in super().to_representation(instance).items()
        }


class TradeFilter(filters.FilterSet):  # type: ignore[misc]
    symbol = filters.CharFilter("instrument__symbol")
    member = filters.CharFilter(method="on_a_side", help_text="The buyer or the seller.")

    class Meta:
        model = Trade
        fields = ["trade_id", "trade_date", "booked_date", "settlement_date"]

    def on_a_side(self, trades: QuerySet[Trade], name: str, member: str) -> QuerySet[Trade]:
        """Only sides that the caller may see count, or this would tell it who its counterparties were."""
        viewer, chosen = viewer_of(self.request.user), Q()
        for side in SIDES:
            chosen |= Q(**{f"{side}__code": member}) & viewer.among(*OWNERS[side])
        return trades.filter(chosen)


class Trades(RowList):
    """Booked trades."""

    queryset = Trade.objects.prefetch_related(*RELATED)
    serializer_class = TradeSerializer
    filterset_class = TradeFilter
    post = posting(
        kinds["trades"],
        "Book one trade, or a list. A repeat is counted and skipped; other content under a stored id is a conflict. "
        "The margin of the accounts concerned follows within moments.",
        {"trade_id": "T-1", "symbol": "AAA", "quantity": 100, "price": "10.25", "buyer": "M1", "seller": "M2"},
    )


urlpatterns = [path("trades/", Trades.as_view())]
