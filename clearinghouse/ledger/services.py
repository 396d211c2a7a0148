from collections.abc import Iterable

import polars as pl
from django.db import transaction

from clearinghouse import exact, frames
from clearinghouse.ledger.models import Account, Entry, Transaction
from clearinghouse.markets.models import Market
from clearinghouse.money import AMOUNT_PLACES, Money
from clearinghouse.stamps import Stamp

LEGS: frames.Schema = {"account_id": pl.Int64, "asset": pl.String, "amount": exact.decimal(AMOUNT_PLACES)}


def open_accounts(market: Market, names: Iterable[str]) -> dict[str, int]:
    """The ids of the named accounts, opening those that are new."""
    wanted = sorted(set(names))
    Account.objects.bulk_create([Account(market=market, name=name) for name in wanted], ignore_conflicts=True)
    return dict(Account.objects.filter(market=market, name__in=wanted).values_list("name", "pk"))


def transfer(money: Money, *, source: int, target: int) -> pl.DataFrame:
    """The two legs that move cash between accounts."""
    legs = [(source, money.currency, money.amount.copy_negate()), (target, money.currency, money.amount)]
    return pl.DataFrame(legs, schema=LEGS, orient="row")


@transaction.atomic(savepoint=False)
def post(
    market: Market, legs: pl.DataFrame, stamp: Stamp, *, key: str, description: str, closing: bool = False
) -> Transaction:
    """Post legs, with the columns of `LEGS`, as one transaction.

    After the cut-off it is dated the next business day, unless it is part of `closing` this one.
    """
    posted = Transaction.objects.create(
        market=market,
        key=key,
        description=description,
        business_date=market.business_date if closing else market.booking_date,
        posted_at=stamp.at,
        posted_by=stamp.by,
    )
    frames.insert(Entry, legs.select(*LEGS, transaction_id=posted.pk))
    return posted
