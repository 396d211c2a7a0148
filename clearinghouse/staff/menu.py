"""The admin's menu. It follows the work: each list and page says in `menu` where it belongs."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

from clearinghouse.access import login_of
from clearinghouse.approvals.queries import waiting_for
from clearinghouse.staff.links import list_url
from clearinghouse.staff.pages import Menu, staff_pages

GROUPS = ["", "Risk", "Collateral", "Clearing", "Members", "Reference data", "Access", "Records"]


def navigation(request: HttpRequest) -> list[dict[str, Any]]:
    """A group is folded unless it holds the current page."""
    groups: dict[str, list[dict[str, Any]]] = {name: [] for name in GROUPS}
    groups[""].append({"title": "Home", "icon": "home", "link": reverse("admin:index")})
    for (group, title, icon), link in sorted(_entries(request)):
        badge = len(waiting_for(login_of(request))) if link == reverse("admin:inbox") else 0
        groups[group].append({"title": title, "icon": icon, "link": link, "badge": badge})
    return [{"title": name, "collapsible": bool(name), "items": items} for name, items in groups.items()]


def _entries(request: HttpRequest) -> Iterator[tuple[Menu, str]]:
    viewer = login_of(request).viewer
    for page in staff_pages:
        if page.menu and viewer.holds_anywhere(page.open_to):
            yield page.menu, reverse(f"admin:{page.name}")
    for model, model_admin in admin.site._registry.items():
        if (menu := getattr(model_admin, "menu", None)) and model_admin.has_view_permission(request):
            yield menu, list_url(model)
