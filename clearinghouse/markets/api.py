from django.db.models import QuerySet
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from clearinghouse import roles
from clearinghouse.access import viewer_of
from clearinghouse.api.fields import Exact, code
from clearinghouse.api.views import RowDetail, RowList
from clearinghouse.files.kinds import kinds
from clearinghouse.files.posting import posting
from clearinghouse.markets.models import CalendarDay, Instrument, Market, Price, RulebookVersion


class MarketSerializer(serializers.ModelSerializer[Market]):
    rulebook = code("rules.title")

    class Meta:
        model = Market
        fields = ["code", "name", "currency", "time_zone", "business_date", "booking_date", "schedule_on", "rulebook"]


class Markets(generics.ListAPIView[Market]):
    """The markets that the caller may see."""

    open_to = roles.EVERY_ROLE
    serializer_class = MarketSerializer

    def get_queryset(self) -> QuerySet[Market]:
        return viewer_of(self.request.user).restrict(Market.objects.all())


@extend_schema_view(get=extend_schema(operation_id="markets_retrieve", tags=["markets"]))
class MarketDetail(RowDetail):
    """A market, with its business date."""

    serializer_class = MarketSerializer

    def get_object(self) -> Market:
        return self.market


class InstrumentSerializer(serializers.ModelSerializer[Instrument]):
    multiplier = Exact()
    coupon = Exact(allow_null=True)

    class Meta:
        model = Instrument
        fields = [column.name for column in kinds["instruments"].columns]


class InstrumentFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = Instrument
        fields = ["symbol", "type", "isin"]


class Instruments(RowList):
    """The instruments that can be traded."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilter
    post = posting(
        kinds["instruments"],
        "List one new instrument, or several. Other content under a stored symbol is a conflict.",
        {"symbol": "AAA", "name": "Example Share"},
    )


class PriceSerializer(serializers.ModelSerializer[Price]):
    symbol = code("instrument.symbol")
    close = Exact()
    low = Exact(allow_null=True)

    class Meta:
        model = Price
        fields = ["date", "symbol", "close", "low"]


class PriceFilter(filters.FilterSet):  # type: ignore[misc]
    symbol = filters.CharFilter("instrument__symbol")

    class Meta:
        model = Price
        fields = {"date": ["exact", "gte", "lte"]}


class Prices(RowList):
    """Closing prices."""

    queryset = Price.objects.select_related("instrument")
    market_path = "instrument__market"
    serializer_class = PriceSerializer
    filterset_class = PriceFilter
    post = posting(
        kinds["prices"],
        "Post one closing price, or a list. It replaces that of a date which has not ended. For any other, "
        "ask for a correction. Margin follows.",
        {"date": "2025-06-16", "symbol": "AAA", "close": "10.25"},
    )


class RulebookVersionSerializer(serializers.ModelSerializer[RulebookVersion]):
    status = serializers.CharField(help_text="past, current, upcoming or replaced")

    class Meta:
        model = RulebookVersion
        fields = ["id", "effective_date", "status", "content"]


class RulebookVersions(RowList):
    """Every version of the rulebook, whole."""

    queryset = RulebookVersion.objects.prefetch_related("market")
    serializer_class = RulebookVersionSerializer


class CalendarDaySerializer(serializers.ModelSerializer[CalendarDay]):
    class Meta:
        model = CalendarDay
        fields = ["date", "name", "is_open", "confirmed"]


class CalendarDays(RowList):
    """The days that do not follow the week."""

    queryset = CalendarDay.objects.all()
    serializer_class = CalendarDaySerializer


urlpatterns = [
    path("", MarketDetail.as_view()),
    path("instruments/", Instruments.as_view()),
    path("calendar/", CalendarDays.as_view()),
    path("rulebook-versions/", RulebookVersions.as_view()),
    path("prices/", Prices.as_view()),
]
