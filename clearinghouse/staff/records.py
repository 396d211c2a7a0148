"""The admin of every model: a list to search, a page for each record, and acts. Nothing is edited or deleted."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import reduce
from typing import Any, get_type_hints

from django.contrib import admin
from django.core.exceptions import FieldDoesNotExist, PermissionDenied
from django.db.models import DecimalField, IntegerField, Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.text import capfirst
from unfold.admin import ModelAdmin

from clearinghouse.markets.models import Market
from clearinghouse.money import AMOUNT_PLACES, Money
from clearinghouse.pages.blocks import Block, Facts, Page
from clearinghouse.pages.values import Link, Percent, Status, show
from clearinghouse.staff.acts import Act, buttons, offered_on
from clearinghouse.staff.choice import chosen_market
from clearinghouse.staff.links import link_to

Shown = str | tuple[str, str | Callable[[Any], object]]
"""A field's path, such as `account__member`; or a label with a path or a function of the record.

A function's column is aligned to the right if it is annotated to return a number.
"""
Pages = Mapping[str, tuple[str, Callable[..., Any]]]
"""Further pages about a record: by name, the route below it and `view(request, record, **arguments)`."""


class RecordAdmin(ModelAdmin):  # type: ignore[misc]
    columns: Sequence[Shown] = ()
    details: Sequence[Shown] = ()
    """Shown after the columns on a record's own page."""
    acts: Sequence[Act] = ()
    market_acts: Sequence[Act] = ()
    """Acts on the chosen market, whose buttons stand above the list."""
    market_path = "market"

    actions = None
    list_before_template = "blocks/page.html"
    list_filter_submit = True
    list_fullwidth = True
    list_per_page = 50
    ordering: Sequence[str] = ["-pk"]
    show_facets = admin.ShowFacets.NEVER

    def __init__(self, model: type[Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        self.list_display = [self._list_column(column) for column in self.columns]

    # What a subclass may add

    def blocks(self, request: HttpRequest, record: Any) -> Sequence[Block]:
        """What follows the facts on a record's page."""
        return ()

    def is_under_way(self, record: Any) -> bool:
        return False

    def pages(self) -> Pages:
        return {}

    # Pages

    def all_acts(self) -> list[Act]:
        return [*offered_on(self.model), *self.acts]

    def get_urls(self) -> list[URLPattern]:
        pages: Pages = {"change": ("", self._record_page), "act": ("act/<slug:name>/", self._act_page), **self.pages()}
        name = f"{self.opts.app_label}_{self.opts.model_name}"
        return [
            path("", self.admin_site.admin_view(self.changelist_view), name=f"{name}_changelist"),
            *(
                path(f"<int:pk>/{route}", self._about(view), name=f"{name}_{page}")
                for page, (route, view) in pages.items()
            ),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        market = chosen_market(request) if self.market_acts else None
        links = (
            [Link(f"{link.value}: {market}", link.url) for link in buttons(market, self.market_acts)] if market else []
        )
        response: HttpResponse = super().changelist_view(request, {"page": Page("", [], links)})
        return response

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        """Related rows are fetched for the page's rows alone. A join would run over the whole table before sorting."""
        paths = [source for _, source in map(self._labelled, self.columns) if isinstance(source, str)]
        related = {self._relations(path) for path in [*paths, self.market_path]}
        records: QuerySet[Any] = super().get_queryset(request).prefetch_related(*sorted(related - {""}))
        return records

    def _about(self, view: Callable[..., Page | HttpResponse]) -> Callable[..., HttpResponse]:
        def respond(request: HttpRequest, pk: int, **arguments: Any) -> HttpResponse:
            if not self.has_view_permission(request):
                raise PermissionDenied
            if (record := self.get_object(request, pk)) is None:
                raise Http404
            response: HttpResponse = self.admin_site.respond(request, view(request, record, **arguments))
            return response

        guarded: Callable[..., HttpResponse] = self.admin_site.admin_view(respond)
        return guarded

    def _record_page(self, request: HttpRequest, record: Model) -> Page:
        shown = map(self._labelled, [*self.columns, *self.details])
        facts = {label: self._linked(self._value(record, source)) for label, source in shown}
        return Page(
            f"{capfirst(self.opts.verbose_name)}: {record}",
            [Facts(facts), *self.blocks(request, record)],
            buttons(record, self.all_acts()),
            under_way=self.is_under_way(record),
        )

    def _act_page(self, request: HttpRequest, record: Model, name: str) -> Page | HttpResponse:
        for act in self.all_acts():
            if act.name == name:
                return act.page(request, record)
        raise Http404

    # Values

    def _list_column(self, column: Shown) -> Callable[[Model], str]:
        label, source = self._labelled(column)

        @admin.display(description=label, ordering=source if isinstance(source, str) else None)
        def cell(record: Model) -> str:
            return show(self._value(record, source))

        if self._is_numeric(source):
            cell.__name__ = "number"  # the admin makes CSS classes of it
        return cell

    def _is_numeric(self, source: str | Callable[[Any], object]) -> bool:
        if isinstance(source, str):
            return isinstance(self._fields(source)[-1], DecimalField | IntegerField)
        return get_type_hints(source).get("return") in (int, Money, Percent)

    def _labelled(self, shown: Shown) -> tuple[str, str | Callable[[Any], object]]:
        return (str(capfirst(self._fields(shown)[-1].verbose_name)), shown) if isinstance(shown, str) else shown

    def _value(self, record: Model, source: str | Callable[[Any], object]) -> object:
        """Amounts get the market's currency, instants its time zone, and choices their words."""
        value = _follow(record, source) if isinstance(source, str) else source(record)
        field = self._fields(source)[-1] if isinstance(source, str) else None
        market: Market | None = _follow(record, self.market_path)
        if isinstance(value, datetime) and market:
            return market.local(value)
        if isinstance(value, Decimal) and market and getattr(field, "decimal_places", None) == AMOUNT_PLACES:
            return market.money(value)
        if field and field.name == "status":
            return Status(str(value))
        return dict(field.choices).get(value, value) if field and getattr(field, "choices", None) else value

    def _linked(self, value: object) -> object:
        return link_to(value) if isinstance(value, Model) and self.admin_site.is_registered(type(value)) else value

    def _fields(self, path: str) -> list[Any]:
        fields, model = [], self.model
        for name in path.split("__"):
            fields.append(model._meta.get_field(name))
            model = fields[-1].related_model
        return fields

    def _relations(self, path: str) -> str:
        try:
            return "__".join(field.name for field in self._fields(path) if field.is_relation)
        except FieldDoesNotExist:  # a market has no path to itself
            return ""

    # Access

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return request.user.is_active and request.user.is_staff

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


def _follow(record: Any, path: str) -> Any:
    return reduce(lambda value, name: getattr(value, name, None), path.split("__"), record)
