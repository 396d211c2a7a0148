"""Who may see which rows. A model that says nothing about its owners is hidden from everyone outside the house."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar, cast

import polars as pl
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from clearinghouse.roles import STAFF, Role, Roles

Rows = TypeVar("Rows", bound=QuerySet[Any])


@dataclass(frozen=True)
class Viewer:
    """The house sees all of the markets in which it holds a role. Anyone else belongs to one, and perhaps a member."""

    is_house: bool = False
    market_id: int | None = None
    member_id: int | None = None
    grants: frozenset[tuple[Role, int | None]] = frozenset()
    """Each role with the id of its market, or None for every market and for what belongs to none."""

    def holds(self, roles: Roles, market_id: int | None) -> bool:
        return any(role in roles and held_in in (None, market_id) for role, held_in in self.grants)

    def holds_anywhere(self, roles: Roles) -> bool:
        return any(role in roles for role, _ in self.grants)

    def where_holding(self, roles: Roles, market_path: str) -> Q:
        """The rows of the markets in which the viewer holds one of these roles."""
        markets = {held_in for role, held_in in self.grants if role in roles}
        return Q() if None in markets else Q(**{f"{market_path or 'pk'}__in": markets})

    def restrict(self, rows: Rows) -> Rows:
        """Narrow a market's rows to what this viewer may see.

        A model names the members who may see a row in `owner_fields`. One that the whole market may see names the path
        to its market in `public_in`.
        """
        path = getattr(rows.model, "public_in", None)
        if self.is_house:
            return rows.filter(self.where_holding(STAFF, path)) if path else rows
        if self.market_id and path:
            return rows.filter(**{path: self.market_id})
        return rows.filter(self.among(*getattr(rows.model, "owner_fields", ())))

    def among(self, *paths: str) -> Q:
        """The rows in which one of these fields names the viewer's member. The house is among all."""
        if self.is_house:
            return Q()
        if self.member_id and paths:
            return Q(*[(path, self.member_id) for path in paths], _connector=Q.OR)
        return Q(pk__in=[])

    def owns(self, *columns: str) -> pl.Expr:
        """The same rule for a frame, in which these columns hold the ids of the members who may see a row."""
        if self.is_house or self.member_id is None:
            return pl.lit(self.is_house)
        return pl.any_horizontal(pl.col(columns) == self.member_id)


HOUSE = Viewer(is_house=True, grants=frozenset({(Role.AUDITOR, None)}))


class Login(Protocol):
    """What the foundation needs of the user model, which it cannot import."""

    @property
    def pk(self) -> int: ...
    @property
    def username(self) -> str: ...
    @property
    def is_system(self) -> bool: ...
    @property
    def viewer(self) -> Viewer: ...
    def may_share_hands_with(self, other: Any) -> bool: ...


def viewer_of(user: object) -> Viewer:
    """An anonymous visitor has no `viewer`, and sees nothing."""
    return getattr(user, "viewer", Viewer())


def login_of(request: HttpRequest) -> Login:
    """On a route that is not public."""
    return cast(Login, request.user)
