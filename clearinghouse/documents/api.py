from typing import Any

from django.http import HttpResponseBase
from django.urls import path, reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from clearinghouse.api.fields import code
from clearinghouse.api.views import FileView, RowDetail, RowList
from clearinghouse.documents import downloads
from clearinghouse.documents.models import Document

DOCUMENTS = Document.objects.select_related("market", "member")


class DocumentSerializer(serializers.ModelSerializer[Document]):
    member = code("member.code")
    files = serializers.SerializerMethodField(help_text="The address of each part: `pdf`, and any detail as CSV.")

    class Meta:
        model = Document
        fields = ["number", "kind", "member", "business_date", "issued_at", "sha256", "files"]

    def get_files(self, document: Document) -> dict[str, str]:
        absolute = self.context["request"].build_absolute_uri
        return {
            part: absolute(reverse("document-file", args=[document.market.code, document.number, part]))
            for part in document.definition.parts
        }


class DocumentFilter(filters.FilterSet):  # type: ignore[misc]
    member = filters.CharFilter("member__code")

    class Meta:
        model = Document
        fields = {"kind": ["exact"], "business_date": ["exact", "gte", "lte"]}


class Documents(RowList):
    """Margin call notices and daily statements."""

    queryset = DOCUMENTS
    serializer_class = DocumentSerializer
    filterset_class = DocumentFilter


class DocumentDetail(RowDetail):
    """One document."""

    queryset = DOCUMENTS
    serializer_class = DocumentSerializer
    lookup_field = "number"


class DocumentFile(FileView):
    """A part of a document. Every download of it gives the same bytes."""

    queryset = DOCUMENTS
    lookup_field = "number"

    @extend_schema(
        operation_id="documents_download", responses={(200, "application/pdf"): bytes, (200, "text/csv"): bytes}
    )
    def get(self, request: Request, part: str, **_: Any) -> HttpResponseBase:
        return downloads.download(self.get_object(), part, self.stamp())


urlpatterns = [
    path("documents/", Documents.as_view()),
    path("documents/<slug:number>/", DocumentDetail.as_view()),
    path("documents/<slug:number>/<slug:part>/", DocumentFile.as_view(), name="document-file"),
]
