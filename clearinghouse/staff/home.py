"""A market's home page, and the choice of market that staff pages share."""

from django.http import Http404, HttpRequest

from clearinghouse.day.acts import DAY_ACTS
from clearinghouse.day.queries import is_under_way
from clearinghouse.files.acts import UPLOAD
from clearinghouse.jobs.services import has_urgent_work
from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.staff.acts import buttons
from clearinghouse.staff.panels import panels_of

NO_MARKET = Page(
    "Home",
    [Note("There is no market yet. Open one with the command `clearinghouse create_market`.")],
)


def home(request: HttpRequest) -> Page:
    if (market := chosen_market(request)) is None:
        return NO_MARKET
    # Asked before the panels are read: work that ends in between then costs one more reload, and is not missed.
    under_way = any(map(is_under_way, market.day_runs.filter(finished_at=None))) or has_urgent_work(market)
    return Page(market.name, panels_of(market), buttons(market, [UPLOAD, *DAY_ACTS]), market_tabs(market), under_way)


def chosen_market(request: HttpRequest) -> Market | None:
    """The market that the address names, else the one that this person last looked at, else the first."""
    if code := request.GET.get("market"):
        if not Market.objects.filter(code=code).exists():
            raise Http404
        request.session["market"] = code
    return Market.objects.filter(code=request.session.get("market", "")).first() or Market.objects.first()


def market_tabs(current: Market) -> list[tuple[Link, bool]]:
    markets = Market.objects.all()
    return [(Link(market.code, f"?market={market.code}"), market == current) for market in markets if len(markets) > 1]
