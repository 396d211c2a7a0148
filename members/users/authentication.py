"""Tokens in the API: who calls, and how often."""

from typing import Any

from django.conf import settings
from django.db import connection
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from clearinghouse import blobs, roles
from clearinghouse.access import viewer_of
from members.users.models import Token, User

COUNT_CALL = """
    UPDATE users_token SET calls = CASE WHEN minute >= %(minute)s THEN calls + 1 ELSE 1 END,
        minute = greatest(minute, %(minute)s)
    WHERE id = %(token)s RETURNING calls
"""


class BearerToken(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = Token.objects.select_related("user").filter(sha256=blobs.digest(key.encode())).first()
        if token is None:
            raise AuthenticationFailed("There is no such token.")
        if (status := token.status_at(timezone.now())) != "active":
            raise AuthenticationFailed(f"This token is {status}.")
        return token.user, token


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "The token of a system's login."}


class TokenThrottle(BaseThrottle):
    """Counts each token's calls in its own row, so that every web process sees the same count."""

    def allow_request(self, request: Request, view: Any) -> bool:
        if not isinstance(request.auth, Token):
            return True
        is_feed = viewer_of(request.user).holds_anywhere(roles.FEED)
        minute = timezone.now().replace(second=0, microsecond=0)
        with connection.cursor() as cursor:
            cursor.execute(COUNT_CALL, {"minute": minute, "token": request.auth.pk})
            calls: int = cursor.fetchone()[0]
        return bool(calls <= (settings.FEED_CALLS_A_MINUTE if is_feed else settings.CALLS_A_MINUTE))

    def wait(self) -> float:
        return 60 - timezone.now().second
