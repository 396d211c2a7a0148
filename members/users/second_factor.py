from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from clearinghouse import gate
from members.users.models import User
from members.users.queries import has_authenticator


def is_required_of(user: User) -> bool:
    return user.is_staff and not settings.DEMO


class RequireSecondFactor(MiddlewareMixin):
    """A session that has given no code gets no further than setting up an authenticator, if it needs one."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: object) -> HttpResponse | None:
        user: Any = request.user
        if not gate.stated_on(view) or not user.is_authenticated or user.is_verified():
            return None
        if has_authenticator(user):  # it was set up or replaced in another session
            logout(request)
        elif is_required_of(user) and getattr(request.resolver_match, "view_name", "") != "account:authenticator":
            return redirect("account:authenticator")
        return None
