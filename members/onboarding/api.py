from django.urls import path
from django_filters import rest_framework as filters
from rest_framework import serializers

from clearinghouse import roles
from clearinghouse.api.fields import code
from clearinghouse.api.views import RowList
from members.api import ParticularsSerializer
from members.forms import PARTICULARS
from members.onboarding.models import Application


class ApplicationSerializer(ParticularsSerializer):
    clearer = code("clearer.code", allow_null=True)
    checklist = serializers.DictField(child=serializers.CharField(), help_text="Each criterion, with its evidence.")

    class Meta:
        model = Application
        fields = ["id", "code", "status", "clearer", *PARTICULARS, "contact_name", "contact_email", "checklist", "note"]


class ApplicationFilter(filters.FilterSet):  # type: ignore[misc]
    class Meta:
        model = Application
        fields = ["code", "status"]


class Applications(RowList):
    """Applications for membership. It needs one of the house's own scopes."""

    open_to = roles.STAFF
    queryset = Application.objects.select_related("clearer").prefetch_related("market")
    serializer_class = ApplicationSerializer
    filterset_class = ApplicationFilter


urlpatterns = [path("applications/", Applications.as_view())]
