"""The admin of every model: a list to search, a page for each record, and acts. Nothing is edited or deleted."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.text import capfirst
from unfold.admin import ModelAdmin

from clearinghouse.pages.blocks import Block, Facts, Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.staff.acts import Act, buttons, offered_on
from clearinghouse.staff.choice import chosen_market
from clearinghouse.staff.columns import Column, Shown, relations
from clearinghouse.staff.links import link_to

Pages = Mapping[str, tuple[str, Callable[..., Any]]]
"""Further pages about a record: by name, the route below it and `view(request, record, **arguments)`."""


class RecordAdmin(ModelAdmin):  # type: ignore[misc]
    columns: Sequence[Shown] = ()
    details: Sequence[Shown] = ()
    """Shown after the columns on a record's own page."""
    acts: Sequence[Act] = ()
    market_acts: Sequence[Act] = ()
    """Acts on the chosen market, whose buttons stand above the list."""
    hint = ""
    """Stands above a list whose records are made on another page, and says which."""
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
        self._columns = [Column(model, shown, self.market_path) for shown in [*self.columns, *self.details]]
        self.list_display = [column.for_list() for column in self._columns[: len(self.columns)]]

    # What a subclass may add

    def blocks(self, request: HttpRequest, record: Any) -> Sequence[Block]:
        """What follows the facts on a record's page."""
        return ()

    def title_of(self, record: Any) -> str:
        return f"{capfirst(self.opts.verbose_name)}: {record}"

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
        offered = buttons(market, self.market_acts) if market else []
        links = [Link(f"{button.value}: {market}", button.url) for button in offered]
        above = Page("", [Note(self.hint)] if self.hint else [], links)
        response: HttpResponse = super().changelist_view(request, {"page": above})
        return response

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        """Related rows are fetched for the page's rows alone. A join would run over the whole table before sorting."""
        listed = self._columns[: len(self.columns)]
        related = {relations(self.model, self.market_path), *(column.relations for column in listed)}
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
        facts = {column.label: self._linked(column.value(record)) for column in self._columns}
        return Page(
            self.title_of(record),
            [Facts(facts), *self.blocks(request, record)],
            buttons(record, self.all_acts()),
            under_way=self.is_under_way(record),
        )

    def _act_page(self, request: HttpRequest, record: Model, name: str) -> Page | HttpResponse:
        for act in self.all_acts():
            if act.name == name:
                return act.page(request, record)
        raise Http404

    def _linked(self, value: object) -> object:
        return link_to(value) if isinstance(value, Model) and self.admin_site.is_registered(type(value)) else value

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
