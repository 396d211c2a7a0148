"""Files in Django's storage, named by their SHA-256: equal content is stored once, and any change shows."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clearinghouse.errors import BrokenInvariant


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def put(content: bytes) -> str:
    """Store the content, and return its hash."""
    sha256 = digest(content)
    if not is_intact(sha256):
        default_storage.save(path(sha256), ContentFile(content))
    return sha256


def get(sha256: str) -> bytes:
    if (content := _read(sha256)) is None:
        raise BrokenInvariant(f"The stored file {path(sha256)} is missing or was changed. Restore it from a backup.")
    return content


def is_intact(sha256: str) -> bool:
    return _read(sha256) is not None


def path(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def _read(sha256: str) -> bytes | None:
    if not default_storage.exists(path(sha256)):
        return None
    with default_storage.open(path(sha256)) as stored:
        content: bytes = stored.read()
    return content if digest(content) == sha256 else None
