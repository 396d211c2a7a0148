"""The `collateral` file."""

import polars as pl

from clearinghouse import events, frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from collateral import services
from collateral.models import CollateralAccount, Movement
from members.files import UNKNOWN_MEMBER
from members.queries import member_ids

COLUMNS = [
    Column("reference", types.CODE, required=True),
    Column("member", types.CODE, required=True),
    Column("type", types.Choice(["cash"]), required=True),
    Column("account", types.Choice(CollateralAccount.Kind.values), default="margin"),
    Column("currency", types.Currency(), derived=True),
    Column("amount", types.AMOUNT, required=True),
]


def _stored(batch: Batch) -> pl.DataFrame:
    stored = Movement.objects.filter(market=batch.market, reference__in=batch.rows["reference"].to_list())
    paths = {"member": "account__member__code", "account": "account__kind"}
    columns = batch.columns_at([column for column in COLUMNS if column.name != "type"], paths)
    return frames.read(stored, **columns).with_columns(type=pl.lit("cash"))


def _check(batch: Batch) -> None:
    currency = batch.market.currency
    batch.look_up("member", member_ids(batch.market), UNKNOWN_MEMBER)
    batch.reject(
        pl.col("member_id") != pl.col("clearer_id"), "member", "A trading member holds no collateral. Name its clearer."
    )
    batch.reject(pl.col("currency") != currency, "currency", f"This market takes cash in {currency} only.")
    batch.require_minor_units("amount")


def _store(batch: Batch) -> None:
    market = batch.market
    accounts = CollateralAccount.objects.filter(member__market=market).select_related("member")
    by_key = {(account.member_id, account.kind): account for account in accounts}
    for member_id, kind, amount, reference in batch.rows.select("member_id", "account", "amount", "reference").rows():
        services.post_movement(market, by_key[member_id, kind], amount, reference, batch.stamp)
    events.collateral_changed.send(Movement, market=market, stamp=batch.stamp)


kinds.add(
    Kind(
        "collateral",
        COLUMNS,
        key=["reference"],
        stored=_stored,
        check=_check,
        store=_store,
        rank=60,
        desk=roles.TREASURY,
    )
)
