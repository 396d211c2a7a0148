"""Opening members' accounts."""

from collections.abc import Iterable

import polars as pl

from clearinghouse import frames
from clearinghouse.markets.models import Market
from members.models import Capacity, InvestorAccount, PositionAccount, TradingAccount
from members.models.accounts import OMNIBUS


def open_standard_accounts(market: Market) -> None:
    """Give each new member a position account and two trading accounts per capacity, and its omnibus account."""
    new = list(market.members.filter(positionaccounts=None))
    position_accounts = PositionAccount.objects.bulk_create(
        PositionAccount(member=member, code=capacity.upper(), capacity=capacity)
        for member in new
        for capacity in Capacity.values
    )
    TradingAccount.objects.bulk_create(
        _trading_account(account, f"{account.capacity}-{basis}".upper(), basis)
        for account in position_accounts
        for basis in TradingAccount.Basis.values
    )
    InvestorAccount.objects.bulk_create(
        InvestorAccount(member=member, code=OMNIBUS, capacity=Capacity.CLIENT, dvp=False, foreign=False)
        for member in new
    )


def default_trading_account(capacity: pl.Expr) -> pl.Expr:
    """The code of the member's gross trading account of that capacity."""
    return capacity.replace_strict({name: f"{name}-{TradingAccount.Basis.GROSS}".upper() for name in Capacity.values})


def open_client_accounts(accounts: pl.DataFrame) -> None:
    """Ordinary investor accounts, from `member_id` and `code`."""
    ordinary = accounts.with_columns(capacity=pl.lit(Capacity.CLIENT.value), dvp=False, foreign=False)
    frames.insert(InvestorAccount, ordinary.sort("member_id", "code"))


def open_client_trading_accounts(accounts: Iterable[tuple[int, str]]) -> None:
    """Gross client trading accounts, from each member's id and the code."""
    TradingAccount.objects.bulk_create(
        _trading_account(
            PositionAccount.objects.get(member=member_id, code=Capacity.CLIENT.upper()),
            code,
            TradingAccount.Basis.GROSS,
        )
        for member_id, code in sorted(accounts)
    )


def _trading_account(position_account: PositionAccount, code: str, basis: str) -> TradingAccount:
    return TradingAccount(
        member_id=position_account.member_id,
        code=code,
        capacity=position_account.capacity,
        basis=basis,
        position_account=position_account,
    )
