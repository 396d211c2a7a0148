"""A market's home page."""

from django.http import HttpRequest

from clearinghouse.day.acts import DAY_ACTS
from clearinghouse.day.queries import is_under_way
from clearinghouse.files.acts import UPLOAD
from clearinghouse.jobs.services import has_urgent_work
from clearinghouse.pages.blocks import Page
from clearinghouse.staff.acts import buttons
from clearinghouse.staff.choice import NO_MARKET, chosen_market, market_tabs
from clearinghouse.staff.panels import panels_of


def home(request: HttpRequest) -> Page:
    if (market := chosen_market(request)) is None:
        return NO_MARKET
    # Asked before the panels are read: work that ends in between then costs one more reload, and is not missed.
    under_way = any(map(is_under_way, market.day_runs.filter(finished_at=None))) or has_urgent_work(market)
    return Page(market.name, panels_of(market), buttons(market, [UPLOAD, *DAY_ACTS]), market_tabs(market), under_way)
