"""The services are slow to import, and most commands never need them."""

from typing import Any

from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


def follow_members(market: Market, stamp: Stamp, **_: Any) -> None:
    from collateral.guarantees.services import issuers, watching

    issuers.list_banks(market)
    watching.match_suspensions(market, stamp)


def keep_deadlines(stamp: Stamp, **_: Any) -> None:
    from collateral.guarantees import steps

    steps.keep_deadlines(stamp)
