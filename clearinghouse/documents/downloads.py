"""Downloads for the admin, the portal and the API alike. The caller has checked who may see the document."""

from collections.abc import Callable

from django.http import Http404, HttpRequest, HttpResponse

from clearinghouse import blobs, downloads
from clearinghouse.documents import services
from clearinghouse.documents.models import Document
from clearinghouse.errors import NotFound, Refusal
from clearinghouse.pages.blocks import Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.reports.formats import FORMATS
from clearinghouse.stamps import Stamp


def download(document: Document, part: str, stamp: Stamp) -> HttpResponse:
    file = services.rendered(document, part)
    media_type = "application/pdf" if part == "pdf" else FORMATS["csv"].media_type
    return downloads.download(blobs.get(file.sha256), file.name, media_type, document.market, stamp)


def in_browser(request: HttpRequest, document: Document, part: str) -> HttpResponse | Page:
    try:
        return download(document, part, Stamp.now(request.user.get_username()))
    except NotFound as error:
        raise Http404 from error
    except Refusal as refusal:
        return Page(document.number, [Note(str(refusal), "bad")])


def links(document: Document, url_of: Callable[[str], str]) -> list[Link]:
    return [
        Link("PDF" if part == "pdf" else f"{part.capitalize()} (CSV)", url_of(part))
        for part in document.definition.parts
    ]
