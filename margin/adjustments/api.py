from typing import Any

from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse.api.fields import Amount, code
from clearinghouse.api.views import RowList
from clearinghouse.files.kinds import kinds
from clearinghouse.files.posting import posting
from margin.adjustments.models import AdditionalMargin, CustodianNotice, Decision, EventDay, Exemption, UpfrontException

OF_A_DECISION = ["id", "member", "status", "reason", "from_date", "until_date", "decided_at", "ended_at", "end_reason"]


class MemberFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")


class DecisionSerializer(serializers.ModelSerializer[Any]):
    member = code("member.code")
    status = serializers.SerializerMethodField(help_text="waiting, active, expired or withdrawn")

    def get_status(self, decision: Decision) -> str:
        return decision.status_on(self.context["view"].market.business_date)


class Decisions(RowList):
    market_path = "member__market"
    filterset_class = MemberFilter


class AdditionalMarginSerializer(DecisionSerializer):
    amount = Amount()

    class Meta:
        model = AdditionalMargin
        fields = [*OF_A_DECISION, "amount"]


class AdditionalMargins(Decisions):
    """What the house has added to members' margin at its discretion."""

    queryset = AdditionalMargin.objects.select_related("member")
    serializer_class = AdditionalMarginSerializer


class ExemptionSerializer(DecisionSerializer):
    class Meta:
        model = Exemption
        fields = [*OF_A_DECISION, "scope", "subject", "reference"]


class Exemptions(Decisions):
    """The regulator's exemptions from tiered margin."""

    queryset = Exemption.objects.select_related("member")
    serializer_class = ExemptionSerializer


class UpfrontExceptionSerializer(DecisionSerializer):
    event = code("event_day.event")
    granted = Amount(help_text="The limit at first.")
    limit = Amount()

    class Meta:
        model = UpfrontException
        fields = [*OF_A_DECISION, "event", "granted", "limit"]


class UpfrontExceptions(Decisions):
    """The exceptions to up-front margin that were granted. A member asks for one with `acts/request-exception/`."""

    queryset = UpfrontException.objects.select_related("member", "event_day")
    serializer_class = UpfrontExceptionSerializer


class EventDaySerializer(serializers.ModelSerializer[EventDay]):
    class Meta:
        model = EventDay
        fields = ["id", "date", "event", "declared_at", "cancelled_at"]


class EventDays(RowList):
    """The days on which a DVP member may have an exception to up-front margin."""

    queryset = EventDay.objects.all()
    serializer_class = EventDaySerializer


class CustodianNoticeSerializer(serializers.ModelSerializer[CustodianNotice]):
    trade_id = code("trade.trade_id")
    member = code("member.code")

    class Meta:
        model = CustodianNotice
        fields = ["reference", "trade_id", "side", "member", "status", "reason", "at"]


class NoticeFilter(MemberFilter):
    trade_id = filters.CharFilter("trade__trade_id")


class CustodianNotices(RowList):
    """What custodians have said of DVP trades. The latest notice on a side stands."""

    queryset = CustodianNotice.objects.select_related("trade", "member")
    serializer_class = CustodianNoticeSerializer
    filterset_class = NoticeFilter
    post = posting(
        kinds["custodian_notices"],
        "Record one notice, or a list. A repeat is skipped; other content under a stored reference is a conflict.",
        {"reference": "N-1", "trade_id": "T-1", "side": "buy", "status": "rejected"},
    )


urlpatterns = [
    path("margin/additional/", AdditionalMargins.as_view()),
    path("margin/custodian-notices/", CustodianNotices.as_view()),
    path("margin/event-days/", EventDays.as_view()),
    path("margin/exceptions/", UpfrontExceptions.as_view()),
    path("margin/exemptions/", Exemptions.as_view()),
]
