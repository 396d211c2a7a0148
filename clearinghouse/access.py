"""Who may see which rows. A model that says nothing about its owners is hidden from everyone outside the house."""

from dataclasses import dataclass
from typing import Any, TypeVar

import polars as pl
from django.db.models import Q, QuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any])


@dataclass(frozen=True)
class Viewer:
    """The house sees everything. Anyone else belongs to one market, and perhaps to one member in it."""

    is_house: bool = False
    market_id: int | None = None
    member_id: int | None = None

    def restrict(self, rows: Rows) -> Rows:
        """Narrow a queryset to what this viewer may see.

        A model names the members who may see a row in `owner_fields`. One that the whole market may see names the path
        to its market in `public_in`.
        """
        if self.is_house:
            return rows
        if self.market_id and (path := getattr(rows.model, "public_in", None)):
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


HOUSE = Viewer(is_house=True)


def viewer_of(user: object) -> Viewer:
    """The user model supplies `viewer`. An anonymous visitor has none, and sees nothing."""
    return getattr(user, "viewer", Viewer())
