from collections.abc import Iterator

from clearinghouse import blobs
from clearinghouse.documents.models import Document, DocumentFile, Scan
from clearinghouse.verification import check


@check("documents")
def documents_are_as_issued() -> Iterator[str]:
    for document in Document.objects.select_related("market").iterator():
        if document.content_hash() != document.sha256:
            yield f"{document.market} document {document} was changed."
    for file in DocumentFile.objects.select_related("document__market").iterator():
        if not blobs.is_intact(file.sha256):
            yield f"The file {file} is missing or was changed."
    for scan in Scan.objects.iterator():
        if not blobs.is_intact(scan.sha256):
            yield f"The scan {scan} is missing or was changed."
