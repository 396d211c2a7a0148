"""Downloads for the admin, the portal and the API alike. The caller has checked who may see the document."""

import io
from collections.abc import Callable

from django.http import FileResponse, Http404, HttpRequest

from clearinghouse import blobs
from clearinghouse.audit import services as audit
from clearinghouse.documents import services
from clearinghouse.documents.models import Document
from clearinghouse.errors import NotFound, Refusal
from clearinghouse.pages.blocks import Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.stamps import Stamp


def download(document: Document, part: str, stamp: Stamp) -> FileResponse:
    file = services.rendered(document, part)
    content = io.BytesIO(blobs.get(file.sha256))
    audit.record(stamp, "document.downloaded", document.market, document, part=part)
    return FileResponse(content, as_attachment=True, filename=file.name)


def in_browser(request: HttpRequest, document: Document, part: str) -> FileResponse | Page:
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
