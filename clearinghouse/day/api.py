from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.views import RowList
from clearinghouse.day.models import DayRun


class DayRunSerializer(serializers.ModelSerializer[DayRun]):
    class Meta:
        model = DayRun
        fields = ["id", "business_date", "kind", "status", "started_at", "finished_at"]


class DayRunFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = DayRun
        fields = ["business_date", "kind", "status"]


class DayRuns(RowList):
    """The runs of each business day. A date's figures are final once its `end_of_day` is `done`."""

    queryset = DayRun.objects.all()
    serializer_class = DayRunSerializer
    filterset_class = DayRunFilter


urlpatterns = [path("day-runs/", DayRuns.as_view())]
