"""Blocks about logins that both staff and a member's administrator see."""

from collections.abc import Callable

from django.utils import timezone

from clearinghouse.pages.blocks import Columns
from clearinghouse.pages.values import Status
from members.users import queries
from members.users.models import Token, User

LOGIN_COLUMNS: Columns = {
    "Roles": queries.roles_in_words,
    "Mail address": lambda user: user.email,
    "Status": lambda user: Status(user.status),
}


def token_status(token: Token) -> Status:
    return Status(token.status_at(timezone.now()))


def token_columns(offered: Callable[[Token], object]) -> Columns:
    def local(token: Token, field: str) -> object:
        return (instant := getattr(token, field)) and token.user.market and token.user.market.local(instant)

    return {
        "Starts with": lambda token: token.starts_with,
        "Status": token_status,
        "Expires": lambda token: local(token, "expires_at"),
        "Last used": lambda token: local(token, "minute"),
        "": offered,
    }


def standing(user: User) -> Status:
    return Status("locked" if queries.is_locked_out(user, timezone.now()) else user.status)
