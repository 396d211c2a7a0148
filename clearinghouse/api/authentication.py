from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request


class BearerToken(TokenAuthentication):  # type: ignore[misc]
    def authenticate(self, request: Request) -> Any:
        try:
            return super().authenticate(request)
        except UnicodeError:
            raise AuthenticationFailed("Invalid token.") from None


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "From `clearinghouse create_token`."}


class ReadOrFeed(BasePermission):
    """Any user may ask to read, and gets only what it may see. Only the house and its feeds may post."""

    message = "Only the exchange's feed and staff may post."

    def has_permission(self, request: Request, view: object) -> bool:
        user = request.user
        return user.is_authenticated and (request.method in SAFE_METHODS or getattr(user, "may_post", False))
