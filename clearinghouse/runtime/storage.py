"""The default file store: a folder in the home."""

from pathlib import Path
from typing import IO, Any

from django.core.files.storage import FileSystemStorage

from clearinghouse.runtime.home import write_whole


class DurableStorage(FileSystemStorage):
    """A file is on disk, whole, before the database row that names it can commit."""

    def save(self, name: str | None, content: IO[Any], max_length: int | None = None) -> str:
        assert name is not None
        write_whole(Path(self.path(name)), content.read())
        return name
