from django.urls import path
from rest_framework import serializers

from clearinghouse import roles
from clearinghouse.api.views import RowDetail
from clearinghouse.files.models import Load


class LoadSerializer(serializers.ModelSerializer[Load]):
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Load
        fields = [
            "id",
            "kind",
            "name",
            "sha256",
            "status",
            "added",
            "changed",
            "repeated",
            "left_out",
            "warnings",
            "refusal",
        ]


class LoadDetail(RowDetail):
    """How an uploaded file stands. Once it is `checked`, ask to load it."""

    open_to = roles.STAFF
    queryset = Load.objects.all()
    serializer_class = LoadSerializer


urlpatterns = [path("files/<int:pk>/", LoadDetail.as_view())]
