"""Find the accounts of each side of a trade. An unknown one is opened, because a matched trade is always booked."""

from collections.abc import Callable

import polars as pl
from django.utils.translation import gettext as _

from clearinghouse import frames
from clearinghouse.files.batch import Batch
from members import queries
from members.models import TradingAccount
from members.models.accounts import OMNIBUS
from members.services import accounts
from settlement.trades.models import SIDES

KEY = ["member_id", "code"]


def assign(batch: Batch) -> None:
    """Add each side's `_account_id`, `_trading_account_id` and `_position_account_id`."""
    market = batch.market
    batch.rows = batch.rows.with_columns(pl.col(f"{side}_account").fill_null(OMNIBUS) for side in SIDES)
    _join(
        batch,
        "account",
        read=lambda named: queries.investor_accounts(market, named).rename({"id": "account_id"}),
        open_new=accounts.open_client_accounts,
    )
    batch.rows = batch.rows.with_columns(
        pl.col(f"{side}_trading_account").fill_null(
            accounts.default_trading_account(pl.col(f"{side}_capacity"), pl.col(f"{side}_segregated_in"))
        )
        for side in SIDES
    )
    _join(
        batch,
        "trading_account",
        read=lambda named: frames.read(
            TradingAccount.objects.filter(member__in=named["member_id"].unique().to_list()),
            member_id=pl.Int64,
            code=pl.String,
            trading_account_id=("id", pl.Int64),
            position_account_id=pl.Int64,
        ),
        open_new=lambda new: accounts.open_client_trading_accounts(new.rows()),
    )


def _join(
    batch: Batch, noun: str, *, read: Callable[[pl.DataFrame], pl.DataFrame], open_new: Callable[[pl.DataFrame], None]
) -> None:
    named = pl.concat(batch.rows.select(member_id=f"{side}_id", code=f"{side}_{noun}") for side in SIDES).unique()
    known = read(named)
    new = named.join(known, on=KEY, how="anti")
    if new.height:
        open_new(new)
        known = read(named)
        names = new.join(queries.member_ids(batch.market), on="member_id").select(
            pl.format("{} of {}", "code", "member")
        )
        batch.warn(
            _("Unknown {noun}s were opened as ordinary client ones").format(noun=noun.replace("_", " ")),
            names.to_series().sort(),
        )
    for side in SIDES:
        ours = known.select(*KEY, pl.exclude(KEY).name.prefix(f"{side}_"))
        batch.rows = batch.rows.join(
            ours, left_on=[f"{side}_id", f"{side}_{noun}"], right_on=KEY, how="left", maintain_order="left"
        )
