"""Which market a staff page is about."""

from django.http import Http404, HttpRequest

from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Note, Page
from clearinghouse.pages.values import Link

NO_MARKET = Page(
    "Home",
    [Note("There is no market yet. Open one with the command `clearinghouse create_market`.")],
)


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
