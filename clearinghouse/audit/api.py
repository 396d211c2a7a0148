from django.db.models import QuerySet
from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse import roles
from clearinghouse.api.views import RowList
from clearinghouse.audit import queries
from clearinghouse.audit.models import Entry


class EntrySerializer(serializers.ModelSerializer[Entry]):
    number = serializers.IntegerField(source="seal.number", allow_null=True, help_text="Its place in the chain.")
    hash = serializers.CharField(source="seal.hash", allow_null=True)

    class Meta:
        model = Entry
        fields = ["id", "at", "by", "action", "subject", "detail", "number", "hash"]


class EntryFilter(filters.FilterSet):  # type: ignore[misc]
    search = filters.CharFilter(method="holding", help_text="Words from the login, action, subject or detail.")

    class Meta:
        model = Entry
        fields = {"by": ["exact"], "action": ["exact"], "at": ["gte", "lt"]}

    def holding(self, entries: QuerySet[Entry], name: str, words: str) -> QuerySet[Entry]:
        return queries.search(entries, words)


class Entries(RowList):
    """The market's audit log. It needs the scope auditor."""

    open_to = roles.OVERSEERS
    queryset = Entry.objects.select_related("seal")
    serializer_class = EntrySerializer
    filterset_class = EntryFilter


urlpatterns = [path("audit/", Entries.as_view())]
