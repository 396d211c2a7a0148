"""Audit sign-ins. These are Django's own signals, so no way of signing in is missed."""

from typing import Any

from django.http import HttpRequest
from rest_framework.throttling import BaseThrottle

from clearinghouse.audit import services as audit
from clearinghouse.stamps import Stamp
from members.users.models import User
from members.users.services.credentials import UNKNOWN


def signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    device = getattr(user, "otp_device", None)
    _record("signed_in", user.username, user, request, second_factor=device and device.name)


def signed_out(request: HttpRequest, user: User | None, **_: Any) -> None:
    if user:
        _record("signed_out", user.username, user, request)


def sign_in_failed(request: HttpRequest | None, credentials: dict[str, Any], **_: Any) -> None:
    _record("sign_in_failed", UNKNOWN, _named(credentials.get("username")), request)


def locked_out(request: HttpRequest, username: str, **_: Any) -> None:
    _record("locked_out", UNKNOWN, _named(username), request)


def _named(username: str | None) -> User | None:
    """A name that no login has is not recorded: it is often a password, typed into the wrong field."""
    return User.objects.filter(username=username).first()


def _record(event: str, by: str, user: User | None, request: Any, **detail: object) -> None:
    address = BaseThrottle().get_ident(request) if request else None
    audit.record(
        Stamp.now(by), f"user.{event}", user.market if user else None, user or UNKNOWN, address=address, **detail
    )
