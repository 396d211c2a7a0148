from typing import Any

from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiExample, PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearinghouse import roles
from clearinghouse.api.fields import Amount, Exact, code
from clearinghouse.api.views import RowList
from clearinghouse.gate import open_to
from margin.adjustments.api import OF_A_DECISION, Decisions, DecisionSerializer, MemberFilter
from margin.limits.models import (
    AccountRestriction,
    KillSwitch,
    Listing,
    MinimumCap,
    Order,
    RollOver,
    TradingAccountStatus,
)
from margin.limits.orders import messages, services

MESSAGE = PolymorphicProxySerializer(
    "OrderMessage", [messages.EnterOrderSerializer, messages.AmendOrderSerializer, messages.CloseOrderSerializer], None
)
EXAMPLE = {"order_id": "O-1", "member": "M1", "symbol": "AAA", "side": "buy", "quantity": 100, "price": "10.25"}
ANSWER = messages.OrderAnswerSerializer()


class OrderSerializer(serializers.ModelSerializer[Order]):
    member = code("member_code")
    price = Exact(allow_null=True)
    reserved = Amount(source="value")

    class Meta:
        model = Order
        fields = [
            *(name for name in messages.EnterOrderSerializer._declared_fields if name != "action"),
            *("business_date", "revision", "status", "filled", "reserved", "reason", "message"),
            *("received_at", "closed_at", "closed_by"),
        ]


class OrderFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member_code")

    class Meta:
        model = Order
        fields = ["order_id", "business_date", "status", "symbol", "side", "reason"]


class Orders(RowList):
    """The orders that the exchange has asked about, the rejected ones too."""

    queryset = Order.objects.all()
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    @open_to(roles.FEED)
    @extend_schema(
        description="Enter, amend, cancel or expire an order. A list of up to "
        f"{messages.LARGEST_BATCH:,} such messages is taken in order, and gets a list of answers. A rejection is an "
        "answer, with status 200. A repeat gets its first answer; other content under a stored id or revision is a "
        "conflict. For the exchange feed.",
        request=MESSAGE,
        responses={200: messages.OrderAnswerSerializer},
        examples=[OpenApiExample("A new order", EXAMPLE, request_only=True)],
    )
    def post(self, request: Request, **_: Any) -> Response:
        answers = services.answer(self.market, messages.read(request.data), self.stamp())
        written = [ANSWER.to_representation(answer) for answer in answers]
        return Response(written if isinstance(request.data, list) else written[0])


class KillSwitchSerializer(serializers.ModelSerializer[KillSwitch]):
    member = code("member.code")

    class Meta:
        model = KillSwitch
        fields = ["id", "member", "by_house", "note", "cancelled", "set_at", "lifted_at"]


class KillSwitchFilter(MemberFilter):
    in_force = filters.BooleanFilter("lifted_at", "isnull")


class KillSwitches(RowList):
    """Every kill switch that has been set."""

    market_path = "member__market"
    queryset = KillSwitch.objects.select_related("member")
    serializer_class = KillSwitchSerializer
    filterset_class = KillSwitchFilter


class RollOverSerializer(DecisionSerializer):
    amount = Amount()

    class Meta:
        model = RollOver
        fields = [*OF_A_DECISION, "amount"]


class RollOvers(Decisions):
    """The house's decisions to roll over less than a member's full settlement cap."""

    queryset = RollOver.objects.select_related("member")
    serializer_class = RollOverSerializer


class MinimumCapSerializer(DecisionSerializer):
    amount = Amount()

    class Meta:
        model = MinimumCap
        fields = [*OF_A_DECISION, "amount"]


class MinimumCaps(Decisions):
    """The minimum caps that were approved below the rulebook's."""

    queryset = MinimumCap.objects.select_related("member")
    serializer_class = MinimumCapSerializer


class ListingSerializer(serializers.ModelSerializer[Listing]):
    symbol = code("instrument.symbol")
    price_band = Exact(allow_null=True)
    reference_price = Exact(allow_null=True)
    risk_weight = Exact(allow_null=True)

    class Meta:
        model = Listing
        exclude = ["id", "instrument"]


class Listings(RowList):
    """The securities that have terms of their own. Where a value is empty, the rulebook's applies."""

    market_path = "instrument__market"
    queryset = Listing.objects.select_related("instrument")
    serializer_class = ListingSerializer


class TradingAccountStatusSerializer(serializers.ModelSerializer[TradingAccountStatus]):
    member = code("account.member.code")
    trading_account = code("account.code")

    class Meta:
        model = TradingAccountStatus
        fields = ["member", "trading_account", "active"]


class TradingAccountStatuses(RowList):
    """The trading accounts whose status has been set. Every other one is active."""

    market_path = "account__member__market"
    queryset = TradingAccountStatus.objects.select_related("account__member")
    serializer_class = TradingAccountStatusSerializer


class AccountRestrictionSerializer(serializers.ModelSerializer[AccountRestriction]):
    class Meta:
        model = AccountRestriction
        fields = ["account", "restricted", "note"]


class AccountRestrictions(RowList):
    """The depository accounts that are, or have been, restricted."""

    open_to = roles.STAFF
    queryset = AccountRestriction.objects.all()
    serializer_class = AccountRestrictionSerializer


urlpatterns = [
    path("orders/", Orders.as_view()),
    path("limits/account-restrictions/", AccountRestrictions.as_view()),
    path("limits/kill-switches/", KillSwitches.as_view()),
    path("limits/listings/", Listings.as_view()),
    path("limits/minimum-caps/", MinimumCaps.as_view()),
    path("limits/roll-overs/", RollOvers.as_view()),
    path("limits/trading-account-statuses/", TradingAccountStatuses.as_view()),
]
