from typing import Any

from django.db.models import QuerySet
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse import roles
from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import RowList
from clearinghouse.files.kinds import kinds
from clearinghouse.files.posting import posting
from settlement.fails import queries, tables
from settlement.fails.models import BuyIn, Fail


class FailSerializer(serializers.ModelSerializer[Fail]):
    member = code("member.code")
    symbol = code("instrument.symbol")
    side = serializers.CharField(help_text="`sell` lacks securities, and `buy` lacks cash.")
    status = serializers.CharField(help_text=", ".join(Fail.Status.values))
    settlement_date = serializers.DateField(source="instruction.settlement_date")
    cash = Amount()
    age = serializers.SerializerMethodField(help_text="Business days since the settlement date.")
    cost = serializers.SerializerMethodField(help_text="Charges so far, and the price difference of buy-ins.")
    next_step = serializers.SerializerMethodField()

    class Meta:
        model = Fail
        fields = [
            *("id", "instruction", "member", "symbol", "side", "settlement_date", "quantity", "cash", "status"),
            *("closed_date", "age", "cost", "next_step"),
        ]

    def get_age(self, fail: Fail) -> int:
        return tables.age(fail)

    def get_cost(self, fail: Fail) -> str:
        return tables.cost(fail).plain()

    def get_next_step(self, fail: Fail) -> str:
        return queries.next_step(fail.market, fail)


class FailFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")
    status = filters.ChoiceFilter(choices=Fail.Status.choices)


class Fails(RowList):
    """Each fail with its age, its cost so far and its next step."""

    queryset = Fail.objects.prefetch_related("market", "member", "instrument", "instruction")
    serializer_class = FailSerializer
    filterset_class = FailFilter
    post = posting(
        kinds["fails"],
        "Say what is still unsettled, in a market that settles by exception. It stands until it is lowered.",
        {"settlement_date": "2025-06-18", "member": "M1", "symbol": "AAA", "side": "sell", "quantity": 400},
    )


class BuyInSerializer(serializers.ModelSerializer[BuyIn]):
    reference = serializers.CharField(help_text="A fill quotes it as its `buyer_order`.")
    member = code("fail.member.code")
    symbol = code("fail.instrument.symbol")
    wanted = serializers.SerializerMethodField(help_text="What is still to be bought.")

    class Meta:
        model = BuyIn
        fields = [
            "id",
            "reference",
            "fail",
            "member",
            "symbol",
            "mandatory",
            "date",
            "session",
            "board",
            "quantity",
            "wanted",
        ]

    def get_wanted(self, order: BuyIn) -> int:
        return queries.progress(order).wanted


class BuyInFilter(filters.FilterSet):  # type: ignore[misc]
    date = filters.DateFilter()


class BuyIns(RowList):
    """Orders for the buy-in boards. The exchange's feed sees them all."""

    queryset = BuyIn.objects.prefetch_related("fail__market", "fail__member", "fail__instrument")
    serializer_class = BuyInSerializer
    filterset_class = BuyInFilter
    market_path = "fail__market"

    def get_queryset(self) -> QuerySet[Any]:
        if not getattr(self, "swagger_fake_view", False) and self.viewer.holds(roles.FEED, self.market.pk):
            return self.queryset.filter(fail__market=self.market)
        return super().get_queryset()


urlpatterns = [path("fails/", Fails.as_view()), path("buy-ins/", BuyIns.as_view())]
