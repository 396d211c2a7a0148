from typing import Any

from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, Exact, code
from clearinghouse.api.views import FrameList, MemberAsAt, RowList
from clearinghouse.documents.api import ScanUrl
from clearinghouse.ledger import assets
from clearinghouse.money import Money
from collateral import queries, reports
from collateral.models import AssetAmount, Movement, Paper, TheoreticalPrice, Withdrawal

ACCOUNT = "The account's kind, or a segregated client's code."


class BalanceSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    account = serializers.CharField(help_text=ACCOUNT)
    currency = serializers.CharField(help_text="The market's.")
    balance = Amount(help_text="Its cash. Other currencies are converted.")
    value = Amount(help_text="All that it holds, after haircuts and limits.")


class Balances(FrameList):
    """What each collateral account is worth. The margin route gives what counts of it."""

    serializer_class = BalanceSerializer
    query = MemberAsAt
    key = ["member", "account"]
    report = reports.collateral


class CollateralLineSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    account = serializers.CharField(help_text=ACCOUNT)
    type = serializers.CharField()
    holding = serializers.CharField(help_text="A currency, a symbol or a paper's reference.")
    issuer = serializers.CharField()
    currency = serializers.CharField(allow_null=True, help_text="Of `amount`. Null when that is a quantity.")
    amount = Exact()
    market_value = Amount()
    after_haircut = Amount()
    value = Amount(help_text="What it counts for, after the concentration limits too.")
    basis = serializers.CharField(help_text="The price or exchange rate that was used.")
    taken_off = serializers.CharField(help_text="Each deduction from the market value, with its reason.")


class Lines(FrameList):
    """Each holding, and why it counts for less than its market value."""

    serializer_class = CollateralLineSerializer
    query = MemberAsAt
    key = ["member", "account", "type", "holding"]
    report = reports.collateral_lines


class InterestSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    account = serializers.CharField(help_text=ACCOUNT)
    month = serializers.CharField()
    currency = serializers.CharField()
    days = serializers.IntegerField()
    interest = Exact()
    paid_date = serializers.DateField(allow_null=True)


class Interest(FrameList):
    """Interest on cash, by month."""

    serializer_class = InterestSerializer
    query = MemberAsAt
    key = ["member", "account", "month", "currency"]
    report = reports.interest


class AssetAmountSerializer(serializers.ModelSerializer[Any]):
    member = code("account.member.code")
    account = code("account.code", help_text=ACCOUNT)
    holding = serializers.SerializerMethodField(help_text="A currency, a symbol or a paper's reference.")
    currency = serializers.SerializerMethodField(help_text="Of `amount`. Null when that is a quantity.")
    amount = serializers.SerializerMethodField()

    def get_holding(self, row: AssetAmount) -> str:
        return assets.name_of(row.asset)

    def get_currency(self, row: AssetAmount) -> str | None:
        return assets.currency_of(row.asset)

    def get_amount(self, row: AssetAmount) -> str:
        return row.size.plain() if isinstance(row.size, Money) else str(row.size)


class MovementSerializer(AssetAmountSerializer):
    kind = serializers.CharField(help_text=f"One of: {', '.join(Movement.Kind.values)}.")
    business_date = serializers.DateField(source="transaction.business_date")

    class Meta:
        model = Movement
        fields = ["reference", "kind", "member", "account", "holding", "currency", "amount", "business_date"]


class MemberFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("account__member__code")
    reference = filters.CharFilter()


class MovementFilter(MemberFilter):
    kind = filters.ChoiceFilter(choices=Movement.Kind.choices)
    business_date = filters.DateFilter("transaction__business_date")


class Movements(RowList):
    """Collateral into an account, or out of it when the amount is negative."""

    queryset = Movement.objects.select_related("account__member", "transaction")
    serializer_class = MovementSerializer
    filterset_class = MovementFilter


class WithdrawalSerializer(AssetAmountSerializer):
    status = serializers.CharField(help_text=f"One of: {', '.join(Withdrawal.Status.values)}.")

    class Meta:
        model = Withdrawal
        fields = [
            *("reference", "request", "status", "member", "account", "holding", "currency", "amount"),
            *("requested_at", "answer_by", "closed_at"),
        ]


class WithdrawalFilter(MemberFilter):
    status = filters.ChoiceFilter(choices=Withdrawal.Status.choices)


class Withdrawals(RowList):
    """What requests have reserved, and whether it was paid or released."""

    queryset = Withdrawal.objects.select_related("account__member")
    serializer_class = WithdrawalSerializer
    filterset_class = WithdrawalFilter


class PaperSerializer(serializers.ModelSerializer[Paper]):
    member = code("account.member.code")
    account = code("account.code", help_text=ACCOUNT)
    type = serializers.CharField(help_text=f"One of: {', '.join(Paper.TYPES)}.")
    amount = serializers.CharField(source="face.plain")
    is_held = serializers.BooleanField()
    scan = ScanUrl(source="scan_id")

    class Meta:
        model = Paper
        fields = [
            *("reference", "member", "account", "type", "issuer", "currency", "amount"),
            *("issued", "expires", "is_held", "scan"),
        ]


class Papers(RowList):
    """Deposit receipts, certificates, policies and the other instruments that were lodged."""

    queryset = queries.with_is_held(Paper.objects.select_related("account__member"))
    serializer_class = PaperSerializer
    filterset_class = MemberFilter


class TheoreticalPriceSerializer(serializers.ModelSerializer[TheoreticalPrice]):
    symbol = code("instrument.symbol")
    price = Exact()

    class Meta:
        model = TheoreticalPrice
        fields = ["symbol", "date", "price"]


class TheoreticalPrices(RowList):
    """The prices that value collateral with no market price. A symbol's latest one holds."""

    queryset = TheoreticalPrice.objects.select_related("instrument")
    market_path = "instrument__market"
    serializer_class = TheoreticalPriceSerializer


urlpatterns = [
    path("collateral/", Balances.as_view()),
    path("collateral/instruments/", Papers.as_view()),
    path("collateral/interest/", Interest.as_view()),
    path("collateral/lines/", Lines.as_view()),
    path("collateral/movements/", Movements.as_view()),
    path("collateral/theoretical-prices/", TheoreticalPrices.as_view()),
    path("collateral/withdrawals/", Withdrawals.as_view()),
]
