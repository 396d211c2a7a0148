from typing import Any

import polars as pl
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, Exact
from clearinghouse.api.views import AsAt, FrameList, MemberAsAt, RowList
from margin.runs import explanation, reports
from margin.runs.models import MarginRun


class MarginSerializer(serializers.Serializer[Any]):
    member = serializers.CharField()
    initial_margin = Amount()
    variation_margin = Amount()
    fails_margin = Amount()
    add_on = Amount()
    total_margin = Amount()
    collateral = Amount(help_text="Net, for margin.")
    shortfall = Amount()
    cash_shortfall = Amount()
    provisional = serializers.BooleanField(help_text="It includes trades posted since the latest run.")
    stale = serializers.BooleanField(help_text="Something has changed that it does not include yet.")


class Margin(FrameList):
    """Each clearing member's margin against its collateral."""

    serializer_class = MarginSerializer
    query = MemberAsAt
    key = ["member"]
    report = reports.margin


class MarginRateSerializer(serializers.Serializer[Any]):
    symbol = serializers.CharField()
    rate = Exact()
    rate_source = serializers.CharField()
    price = Exact(allow_null=True)
    price_source = serializers.CharField(allow_null=True)
    price_date = serializers.DateField(allow_null=True)
    price_stale = serializers.BooleanField(allow_null=True)


class RateQuery(AsAt):
    symbol = serializers.CharField(required=False)


class Rates(FrameList):
    """Each instrument's margin rate and margin price."""

    serializer_class = MarginRateSerializer
    query = RateQuery
    key = ["symbol"]
    report = reports.margin_rates


class MarginRunSerializer(serializers.ModelSerializer[MarginRun]):
    class Meta:
        model = MarginRun
        fields = ["id", "business_date", "trigger", "at"]


class RunFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = MarginRun
        fields = ["business_date", "trigger"]


class Runs(RowList):
    """The kept margin runs. Each can be explained by account and by line."""

    queryset = MarginRun.objects.all()
    serializer_class = MarginRunSerializer
    filterset_class = RunFilter


class AccountQuery(serializers.Serializer[Any]):
    clearer = serializers.CharField(required=False)
    member = serializers.CharField(required=False)
    account = serializers.CharField(required=False, allow_blank=True, help_text="Empty for an omnibus account.")


class AccountNames(serializers.Serializer[Any]):
    clearer = serializers.CharField()
    member = serializers.CharField()
    account = serializers.CharField(allow_blank=True, help_text="Empty for an omnibus account.")
    initial_margin = Amount()
    result = Exact(help_text="Profit, or loss when negative, at the margin price. It is not rounded.")


class AccountMarginSerializer(AccountNames):
    lines = serializers.IntegerField()
    variation_margin = Amount()
    total_margin = Amount()


class RunAccounts(FrameList):
    """A run's margin for each investor account."""

    queryset = MarginRun.objects.all()
    lookup_url_kwarg = "run"
    serializer_class = AccountMarginSerializer
    query = AccountQuery
    key = explanation.NAMES

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        return explanation.accounts(self.get_object(), self.viewer)


class MarginLineSerializer(AccountNames, MarginRateSerializer):
    trade_date = serializers.DateField()
    bought = serializers.IntegerField()
    sold = serializers.IntegerField()
    bought_amount = Amount()
    sold_amount = Amount()
    gross_quantity = serializers.IntegerField()
    net_quantity = serializers.IntegerField()
    riskless_quantity = serializers.IntegerField(help_text="Sold net and pre-validated, so left out of the result.")
    rule = serializers.CharField()
    accrued = Exact()
    multiplier = Exact()


class LineQuery(AccountQuery):
    symbol = serializers.CharField(required=False)


class RunLines(FrameList):
    """A run's lines: one for each account, symbol and trade date, with its price, rate and rule."""

    queryset = MarginRun.objects.all()
    lookup_url_kwarg = "run"
    serializer_class = MarginLineSerializer
    query = LineQuery
    key = [*explanation.NAMES, "symbol", "trade_date"]

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        named = self.market.members.filter(code=parameters.get("member") or parameters.get("clearer")).first()
        return explanation.lines(self.get_object(), self.viewer, member_id=named.pk if named else None)


urlpatterns = [
    path("margin/", Margin.as_view()),
    path("margin/rates/", Rates.as_view()),
    path("margin/runs/", Runs.as_view()),
    path("margin/runs/<int:run>/accounts/", RunAccounts.as_view()),
    path("margin/runs/<int:run>/lines/", RunLines.as_view()),
]
