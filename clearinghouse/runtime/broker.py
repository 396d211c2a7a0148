"""Celery's filesystem broker, made safe for a reader and a writer at once.

kombu creates a file and then fills it. A worker that looks in between reads nothing, and dies of it.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps

from clearinghouse.runtime.home import write_whole


class Channel(filesystem.Channel):
    # Messages go straight to a named queue, so the files of exchanges, which have the same fault, are not needed.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def _put(self, queue: str, payload: object, **options: Any) -> None:  # type: ignore[override]
        content: str = dumps(payload)  # type: ignore[no-untyped-call]
        write_whole(Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg", content.encode())


class Transport(filesystem.Transport):
    Channel = Channel
