from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import RowDetail, RowList
from margin.calls.models import MarginCall, MarginCallQuerySet

CALLS = MarginCall.objects.select_related("member").prefetch_related("notices")


class CallSerializer(serializers.ModelSerializer[MarginCall]):
    member = code("member.code")
    called = Amount(help_text="The amount of its latest notice.")
    outstanding = Amount(help_text="What is still to pay, in the market's currency.")
    in_cash = Amount(help_text="The part of that which only cash can meet.")
    payable = serializers.CharField(source="to_pay.plain", help_text="What is still to pay, in `currency`.")
    notices = serializers.SerializerMethodField(help_text="The numbers of its documents, the latest last.")

    class Meta:
        model = MarginCall
        fields = [
            "number",
            "member",
            "status",
            "timing",
            "ground",
            "called",
            "outstanding",
            "in_cash",
            "currency",
            "payable",
            "business_date",
            "issued_at",
            "due_at",
            "acknowledged_at",
            "escalations",
            "closed_at",
            "note",
            "run",
            "notices",
        ]

    def get_notices(self, call: MarginCall) -> list[str]:
        return sorted(notice.number for notice in call.notices.all())


class CallFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")
    status = filters.ChoiceFilter(
        choices=[*MarginCall.Status.choices, ("open", "Neither met nor cancelled")], method="with_status"
    )

    class Meta:
        model = MarginCall
        fields = ["timing", "ground", "business_date"]

    def with_status(self, calls: MarginCallQuerySet, _: str, status: str) -> MarginCallQuerySet:
        return calls.open() if status == "open" else calls.filter(status=status)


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
