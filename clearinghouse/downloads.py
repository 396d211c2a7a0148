"""Every file that leaves through the browser or the API leaves here, and is audited."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from clearinghouse import blobs
from clearinghouse.audit import services as audit
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


def download(content: bytes, name: str, media_type: str, market: Market | None, stamp: Stamp) -> HttpResponse:
    """The caller has checked who may have it."""
    audit.record(stamp, "file.downloaded", market, name, sha256=blobs.digest(content))
    disposition = content_disposition_header(True, "".join(filter(str.isprintable, name)))
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})


def stored_file(sha256: str, name: str, market: Market | None, stamp: Stamp) -> HttpResponse:
    """A file that somebody uploaded. The browser is told no type, so it will not run it."""
    return download(blobs.get(sha256), name, "application/octet-stream", market, stamp)
