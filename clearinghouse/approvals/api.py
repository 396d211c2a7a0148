from typing import Any

from django.db.models import QuerySet
from django.urls import path
from django_filters import rest_framework as filters

from clearinghouse.access import login_of
from clearinghouse.api.views import MarketView, RowDetail, RowList
from clearinghouse.approvals import queries
from clearinghouse.approvals.models import Request
from clearinghouse.approvals.posting import RequestSerializer, view_of
from clearinghouse.approvals.registry import acts


class RequestFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = Request
        fields = ["status", "act"]


class RequestView(MarketView):
    queryset = Request.objects.all()
    serializer_class = RequestSerializer

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return Request.objects.none()
        return queries.visible_to(login_of(self.request)).filter(market=self.market)


class Requests(RequestView, RowList):
    """Requests for approval. A member gets its own users', and an outside system those that it made."""

    filterset_class = RequestFilter


class RequestDetail(RequestView, RowDetail):
    """One request. Read it again to learn its outcome."""


urlpatterns = [
    path("requests/", Requests.as_view()),
    path("requests/<int:pk>/", RequestDetail.as_view()),
    *(path(f"acts/{act.name}/", view_of(act).as_view()) for act in acts if act.has_route),
]
