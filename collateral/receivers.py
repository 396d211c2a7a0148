from typing import Any

from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral.services import accounts


def open_accounts(market: Market, stamp: Stamp, **_: Any) -> None:
    accounts.open_accounts(market, stamp)
