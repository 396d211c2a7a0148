from typing import Any

from django.conf import settings
from django.core import checks


@checks.register(checks.Tags.security, deploy=True)
def production_settings(**_: Any) -> list[checks.CheckMessage]:
    faults = {
        "W001": settings.DEMO and "CLEARINGHOUSE_DEMO is set, so staff need no second factor.",
        "W002": not settings.ADDRESS.startswith("https://") and "Set CLEARINGHOUSE_URL to the https:// address.",
        "W003": "filebased" in settings.EMAIL_BACKEND and "Set EMAIL_URL, or nobody gets a link to set a password.",
    }
    return [checks.Warning(message, id=f"users.{code}") for code, message in faults.items() if message]
