"""Who acts, and when. Entry points read the clock and make a stamp; services are handed one."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

SYSTEM = "system"


@dataclass(frozen=True)
class Stamp:
    by: str
    at: datetime
    approval: tuple[int, str] | None = None
    """The number of the request that is being carried out, and who approved it."""
    reason: str = ""
    """That of the request that is being tried or carried out."""

    @classmethod
    def now(cls, by: str) -> "Stamp":
        return cls(by, timezone.now())
