"""Collateral's steps in the business day."""

from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral.services import interest, securities


def book_what_is_due(market: Market, stamp: Stamp) -> str:
    holdings, payments = securities.book_new_shares(market, stamp), interest.pay(market, stamp)
    return f"Holdings changed by corporate actions: {holdings}. Payments of interest: {payments}."


def accrue_interest(market: Market, stamp: Stamp) -> str:
    return f"Cash balances that earn interest: {interest.accrue(market)}."
