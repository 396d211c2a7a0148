"""A market's home page."""

from django.http import HttpRequest
from django.urls import reverse

from clearinghouse.access import login_of
from clearinghouse.approvals.queries import waiting_for
from clearinghouse.day.acts import DAY_ACTS
from clearinghouse.day.queries import is_under_way
from clearinghouse.files.acts import UPLOAD
from clearinghouse.jobs.services import has_urgent_work
from clearinghouse.pages.blocks import Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.staff.acts import buttons
from clearinghouse.staff.choice import NO_MARKET, chosen_market, market_tabs
from clearinghouse.staff.panels import panels_of


def home(request: HttpRequest) -> Page:
    if (market := chosen_market(request)) is None:
        return NO_MARKET
    # Asked before the panels are read: work that ends in between then costs one more reload, and is not missed.
    under_way = any(map(is_under_way, market.day_runs.filter(finished_at=None))) or has_urgent_work(market)
    offered = buttons(request, market, [UPLOAD, *DAY_ACTS])
    return Page(market.name, [*_inbox(request), *panels_of(market)], offered, market_tabs(request, market), under_way)


def _inbox(request: HttpRequest) -> list[Note]:
    if not (count := len(waiting_for(login_of(request)))):
        return []
    waiting = "1 request is" if count == 1 else f"{count} requests are"
    return [Note([f"{waiting} waiting for your approval.", Link("Open the inbox.", reverse("admin:inbox"))], "warn")]
