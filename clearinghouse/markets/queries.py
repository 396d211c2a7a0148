from datetime import date

from clearinghouse.access import HOUSE, Viewer
from clearinghouse.errors import NotFound
from clearinghouse.markets.models import Market


def market_by_code(code: str, viewer: Viewer = HOUSE) -> Market:
    markets = viewer.restrict(Market.objects.all())
    if market := markets.filter(code=code).first():
        return market
    known = ", ".join(markets.values_list("code", flat=True))
    advice = f"Choose from: {known}." if known else "Open one with create_market."
    raise NotFound("market_not_found", f'There is no market "{code}". {advice}')


def finished_date(market: Market, day: date | None) -> date | None:
    """The finished date that a reader asks for, or None for the present. The business date has not ended yet."""
    if day and not market.opened_date <= day <= market.business_date:
        span = f"it opened on {market.opened_date}, and its business date is {market.business_date}"
        raise NotFound("date_out_of_range", f"{market} has no figures for {day}: {span}.")
    return None if day == market.business_date else day
