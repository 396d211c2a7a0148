"""Sign-in, the menu and the layout. A page gets the signed-in member, and returns blocks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache

from clearinghouse.access import Viewer, viewer_of
from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Page
from clearinghouse.pages.values import Link
from clearinghouse.registry import Registry
from members.models import Member


@dataclass(frozen=True)
class Visit:
    request: HttpRequest
    member: Member
    viewer: Viewer

    @property
    def market(self) -> Market:
        return self.member.market


Build = Callable[..., Page | HttpResponseBase]


@dataclass(frozen=True)
class PortalPage:
    name: str
    route: str
    build: Build
    menu: tuple[int, str] | None
    clearing_only: bool

    def view(self) -> Callable[..., HttpResponseBase]:
        @never_cache
        def respond(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            viewer = viewer_of(request.user)
            if viewer.member_id is None:
                return redirect_to_login(request.get_full_path())
            member = Member.objects.select_related("market").get(pk=viewer.member_id)
            if self.clearing_only and not member.is_clearing:
                raise Http404
            page = self.build(Visit(request, member, viewer), **arguments)
            return _framed(request, member, page, self) if isinstance(page, Page) else page

        return respond


portal_pages = Registry[PortalPage]("portal page", module="portal")


def page(route: str, *, menu: tuple[int, str] | None = None, clearing_only: bool = False) -> Callable[[Build], Build]:
    """Register `build(visit, **arguments)` under its own name. `menu` is its rank and label there."""

    def register(build: Build) -> Build:
        portal_pages.add(PortalPage(build.__name__, route, build, menu, clearing_only))
        return build

    return register


def url(name: str, *arguments: object) -> str:
    return reverse(f"portal:{name}", args=arguments)


def _framed(request: HttpRequest, member: Member, page: Page, current: PortalPage) -> HttpResponse:
    offered = sorted(
        (entry.menu, entry.name, entry.route)
        for entry in portal_pages
        if entry.menu and (member.is_clearing or not entry.clearing_only)
    )
    section = current.route.partition("/")[0]
    menu = [(Link(label, url(name)), route.partition("/")[0] == section) for (_, label), name, route in offered]
    return TemplateResponse(request, "portal/page.html", {"page": page, "member": member, "menu": menu})
