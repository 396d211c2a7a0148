from typing import Any

import polars as pl
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from clearinghouse.api.fields import Exact, code
from clearinghouse.api.views import AsAt, FrameList, RowList
from margin.rates import queries, reports
from margin.rates.calculations import window_column
from margin.rates.models import SuspectPrice


class SymbolAsAt(AsAt):
    symbol = serializers.CharField(required=False)


class PublishedRateSerializer(serializers.Serializer[Any]):
    symbol = serializers.CharField()
    date = serializers.DateField(help_text="The business date on which it is in force.")
    rate = Exact()
    rate_source = serializers.CharField()
    previous = Exact(allow_null=True, help_text="The rate of the business date before.")
    change = Exact(allow_null=True)


class PublishedRates(FrameList):
    """The rates that members were told. Those of the next business date come at the end of each day."""

    serializer_class = PublishedRateSerializer
    query = SymbolAsAt
    key = ["symbol"]

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        return reports.published_rates.run(self.market, parameters.pop("date", None), self.viewer)


class OneSymbol(serializers.Serializer[Any]):
    symbol = serializers.CharField()


class RateHistorySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    close = Exact(allow_null=True)
    adjusted = Exact(allow_null=True, help_text="The close in today's shares, to 8 decimals.")
    rate = Exact(help_text="Calculated by today's rules, from the closes before the date.")
    rate_source = serializers.CharField()
    windows = serializers.SerializerMethodField(help_text="Each window's figure, by its length in months.")
    published = Exact(allow_null=True)

    @extend_schema_field({"type": "object", "additionalProperties": {"type": "string", "nullable": True}})
    def get_windows(self, row: dict[str, Any]) -> dict[str, str | None]:
        lengths = self.context["view"].market.rules.margin.rates.window_months
        figures = {str(months): row[window_column(months)] for months in lengths}
        return {
            months: None if figure is None else Exact().to_representation(figure) for months, figure in figures.items()
        }


class RateHistory(FrameList):
    """One instrument's closes and rates, over the longest window."""

    serializer_class = RateHistorySerializer
    query = OneSymbol
    key = ["date"]

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        return queries.history_of(queries.instrument_by_symbol(self.market, parameters["symbol"]))


class SuspectPriceSerializer(serializers.ModelSerializer[SuspectPrice]):
    symbol = code("instrument.symbol")
    close = Exact()
    previous = Exact(allow_null=True)

    class Meta:
        model = SuspectPrice
        fields = ["id", "symbol", "date", "close", "previous", "reason", "status", "flagged_at", "note"]


class SuspectFilter(filters.FilterSet):  # type: ignore[misc]
    symbol = filters.CharFilter("instrument__symbol")

    class Meta:
        model = SuspectPrice
        fields = ["reason", "status"]


class SuspectPrices(RowList):
    """Closes that look wrong. Only staff see any."""

    queryset = SuspectPrice.objects.select_related("instrument")
    market_path = "instrument__market"
    serializer_class = SuspectPriceSerializer
    filterset_class = SuspectFilter


urlpatterns = [
    path("margin/rates/published/", PublishedRates.as_view()),
    path("margin/rates/history/", RateHistory.as_view()),
    path("prices/suspect/", SuspectPrices.as_view()),
]
