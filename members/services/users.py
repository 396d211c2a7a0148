"""Logins and API tokens."""

import secrets
from datetime import timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from knox.models import AuthToken

from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from members.models import Member, User

MOST_TOKEN_DAYS = 366


def new_password() -> str:
    return secrets.token_urlsafe(15)


@transaction.atomic
def create_user(
    username: str,
    role: str,
    stamp: Stamp,
    *,
    password: str | None,
    email: str = "",
    market: Market | None = None,
    member: Member | None = None,
) -> User:
    """With no password, the user can only use tokens."""
    needs = {
        User.Role.STAFF: (False, False, "Staff belong to the house: give no market or member."),
        User.Role.MEMBER: (True, True, "A member's user needs a market and a member."),
        User.Role.FEED: (True, False, "An exchange feed needs a market, and no member."),
    }
    needs_market, needs_member, advice = needs[User.Role(role)]
    if (bool(market), bool(member)) != (needs_market, needs_member):
        raise Refusal("bad_user", advice)
    if User.objects.filter(username__iexact=username).exists():
        raise Conflict("user_exists", f"The user {username} already exists.")
    user = User(
        username=username, email=email, role=role, is_staff=role == User.Role.STAFF, market=market, member=member
    )
    user.set_password(password)
    try:
        user.full_clean(exclude=["market", "member"])
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        raise Refusal("bad_user", " ".join(error.messages)) from error
    user.save()
    audit.record(stamp, "user.created", market, user, role=role, member=member and member.code)
    return user


@transaction.atomic
def change_password(user: User, password: str, stamp: Stamp) -> None:
    """The caller has validated the password."""
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(stamp, "user.password_changed", user.market, user)


@transaction.atomic
def deactivate_user(user: User, stamp: Stamp) -> None:
    """End a user's sign-ins and tokens at once."""
    if user.username == stamp.by:
        raise Refusal("own_user", "You cannot deactivate yourself. Ask a colleague.")
    if User.objects.filter(pk=user.pk, is_active=True).update(is_active=False):
        AuthToken.objects.filter(user=user).delete()
        audit.record(stamp, "user.deactivated", user.market, user)


@transaction.atomic
def create_token(user: User, days: int, stamp: Stamp) -> str:
    """A new token. Only its hash is stored, so this is the one time that it can be read."""
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise Refusal("bad_token_life", f"A token lasts from 1 to {MOST_TOKEN_DAYS} days.")
    if not user.is_active:
        raise Refusal("user_inactive", f"The user {user} is deactivated.")
    stored, token = AuthToken.objects.create(user, expiry=timedelta(days=days))
    audit.record(stamp, "token.created", user.market, user, expires=stored.expiry)
    return str(token)


@transaction.atomic
def revoke_tokens(user: User, stamp: Stamp) -> None:
    count, _ = AuthToken.objects.filter(user=user).delete()
    audit.record(stamp, "token.revoked", user.market, user, tokens=count)
