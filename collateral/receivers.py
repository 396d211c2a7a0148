from typing import Any

from clearinghouse.markets.models import Market
from collateral import services


def open_accounts(market: Market, **_: Any) -> None:
    services.open_accounts(market)
