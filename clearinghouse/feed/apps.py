from typing import Any

from django.apps import AppConfig

from clearinghouse import events
from clearinghouse.stamps import Stamp


def _start_deliveries(stamp: Stamp, **_: Any) -> None:
    from clearinghouse.feed import services

    services.start_deliveries(stamp.at)


class FeedConfig(AppConfig):
    name = "clearinghouse.feed"

    def ready(self) -> None:
        events.time_passed.connect(_start_deliveries)
