from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import RowDetail, RowList
from margin.calls.models import MarginCall

CALLS = MarginCall.objects.select_related("member").prefetch_related("notices")


class CallSerializer(serializers.ModelSerializer[MarginCall]):
    member = code("member.code")
    called = Amount(help_text="The amount of its latest notice.")
    outstanding = Amount(help_text="What is still to pay.")
    notices = serializers.SerializerMethodField(help_text="The numbers of its documents, the latest last.")

    class Meta:
        model = MarginCall
        fields = [
            "number",
            "member",
            "status",
            "called",
            "outstanding",
            "business_date",
            "issued_at",
            "due_at",
            "met_at",
            "run",
            "notices",
        ]

    def get_notices(self, call: MarginCall) -> list[str]:
        return sorted(notice.number for notice in call.notices.all())


class CallFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")

    class Meta:
        model = MarginCall
        fields = ["status", "business_date"]


class Calls(RowList):
    """Margin calls."""

    queryset = CALLS
    serializer_class = CallSerializer
    filterset_class = CallFilter


class CallDetail(RowDetail):
    """One margin call."""

    queryset = CALLS
    serializer_class = CallSerializer
    lookup_field = "number"


urlpatterns = [path("calls/", Calls.as_view()), path("calls/<slug:number>/", CallDetail.as_view())]
