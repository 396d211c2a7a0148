"""The admin's menu. It follows the work: each list says in `menu` where it belongs."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

from clearinghouse.access import login_of
from clearinghouse.approvals.queries import waiting_for
from clearinghouse.staff.links import list_url

GROUPS = ["Risk", "Collateral", "Clearing", "Members", "Reference data", "Access", "Records"]
FOLDED = {"Reference data", "Access", "Records"}


def navigation(request: HttpRequest) -> list[dict[str, Any]]:
    readable = sorted(
        (model_admin.menu, list_url(model))  # type: ignore[attr-defined]
        for model, model_admin in admin.site._registry.items()
        if model_admin.menu and model_admin.has_view_permission(request)  # type: ignore[attr-defined]
    )
    inbox = _entry("Approvals", "approval", reverse("admin:inbox"))
    if waiting := len(waiting_for(login_of(request))):
        inbox["badge"] = waiting
    top = [
        _entry("Home", "home", reverse("admin:index")),
        inbox,
        _entry("Reports", "table_view", reverse("admin:reports")),
    ]
    groups = {
        name: [_entry(title, icon, url) for (group, title, icon), url in readable if group == name] for name in GROUPS
    }
    return [
        {"items": top},
        *({"title": name, "collapsible": name in FOLDED, "items": items} for name, items in groups.items()),
    ]


def _entry(title: str, icon: str, link: str) -> dict[str, Any]:
    return {"title": title, "icon": icon, "link": link}
