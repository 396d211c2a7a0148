from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.module_loading import import_string
from unfold.sites import UnfoldAdminSite

from clearinghouse.pages.blocks import Page


class StaffSite(UnfoldAdminSite):  # type: ignore[misc]
    """Django makes the site before the models are ready, so its pages are named here and imported on use."""

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        return self.respond(request, import_string("clearinghouse.staff.home.home")(request))

    def extra_urls(self) -> list[URLPattern]:
        return [
            path("reports/", self._view("clearinghouse.staff.reports.report_list"), name="reports"),
            path("reports/<str:name>/", self._view("clearinghouse.staff.reports.report"), name="report"),
        ]

    def respond(self, request: HttpRequest, page: Page | HttpResponse) -> HttpResponse:
        if not isinstance(page, Page):
            return page
        return TemplateResponse(
            request, "staff/page.html", {**self.each_context(request), "title": page.title, "page": page}
        )

    def _view(self, name: str) -> Callable[..., HttpResponse]:
        view: Callable[..., HttpResponse] = self.admin_view(
            lambda request, **arguments: self.respond(request, import_string(name)(request, **arguments))
        )
        return view
