"""The `fails` file, for a market that settles by exception."""

from collections import Counter

import polars as pl
from django.db.models import Q

from clearinghouse import frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.markets.files import look_up_symbols
from members.files import UNKNOWN_MEMBER
from members.queries import investor_accounts, member_ids
from settlement import services
from settlement.instructions import book, queries
from settlement.instructions.files import QUANTITY_OR_ZERO, require_mode
from settlement.instructions.models import FailNotice, Side
from settlement.positions.models import Position

COLUMNS = [
    Column("settlement_date", types.DAY, required=True),
    Column("member", types.CODE, required=True),
    Column("symbol", types.CODE, required=True),
    Column("side", types.Choice(Side.values), required=True),
    Column("quantity", QUANTITY_OR_ZERO, required=True),
    Column("account", types.CODE),
]
PATHS = {"member": "member__code", "symbol": "instrument__symbol", "account": "account__code"}
WHOSE = ["member_id", "instrument_id", "settlement_date", "side"]


def _stored(batch: Batch) -> pl.DataFrame:
    days = batch.rows["settlement_date"].unique().to_list()
    stored = FailNotice.objects.filter(market=batch.market, settlement_date__in=days)
    return frames.read(stored, **batch.columns_at(COLUMNS, PATHS))


def _check(batch: Batch) -> None:
    market = book.sit(batch.market, batch.stamp).market
    require_mode(batch, "by_exception", "settlement_date")
    batch.look_up("member", member_ids(market), UNKNOWN_MEMBER)
    look_up_symbols(batch)
    batch.rows = batch.rows.drop_nulls(["member_id", "instrument_id"])
    accounts = investor_accounts(market, batch.rows.select("member_id", code="account"))
    known = accounts.select("member_id", account="code", account_id="id")
    batch.rows = batch.rows.join(known, on=["member_id", "account"], how="left", maintain_order="left")
    unknown = pl.col("account").is_not_null() & pl.col("account_id").is_null()
    batch.discard(unknown, "account", "The member has no such account.")
    _check_not_settled(batch)
    _check_quantities(batch)


def _check_not_settled(batch: Batch) -> None:
    """What has settled cannot fail afterwards."""
    days = batch.rows["settlement_date"].unique().to_list()
    gone = Position.objects.filter(
        Q(settled_date__gte=min(days, default=batch.market.business_date)) | Q(settled_date=None)
    )
    gone = gone.filter(market=batch.market, settlement_date__in=days).exclude(settled_date=None, overdue_date=None)
    past = pl.Series(list(gone.values_list("settlement_date", flat=True).distinct()), dtype=pl.Date)
    before = pl.col("stored_quantity").fill_null(0)
    remedy = pl.format("That date has been settled, so its fails can only be lowered. This one stands at {}.", before)
    batch.discard(pl.col("settlement_date").is_in(past.implode()) & (pl.col("quantity") > before), "quantity", remedy)


def _check_quantities(batch: Batch) -> None:
    """No account can fail on more than it traded, and nor can a member's accounts together."""
    market, rows = batch.market, batch.rows.filter(pl.col("quantity") > pl.col("stored_quantity").fill_null(0))
    traded: Counter[tuple[object, ...]] = Counter()
    for line in queries.lines(market, set(rows.select("instrument_id", "settlement_date").rows())):
        for account in (line.account_id, None):
            traded[*(getattr(line, name) for name in WHOSE), account] += line.quantity
    stored = FailNotice.objects.filter(market=market, settlement_date__in=rows["settlement_date"].unique().to_list())
    after = {row[:-1]: row[-1] for row in stored.values_list(*WHOSE, "account_id", "quantity")}
    after |= {row[:-1]: row[-1] for row in batch.rows.select(*WHOSE, "account_id", "quantity").rows()}
    together: Counter[tuple[object, ...]] = Counter()
    for key, quantity in after.items():
        together[key[:-1]] += quantity
    for number, quantity, *whose, account in rows.select("row", "quantity", *WHOSE, "account_id").rows():
        if quantity > (most := traded[*whose, account]):
            remedy = f"Only {most:,} were due on that side and date. Check the date, side and account."
            batch.reject(pl.col("row") == number, "quantity", remedy)
        elif together[tuple(whose)] > (most := traded[*whose, None]):
            batch.reject(
                pl.col("row") == number, "quantity", f"With its other fails, that is more than the {most:,} due."
            )


def _store(batch: Batch) -> None:
    rows = batch.rows.select(*WHOSE, "account_id", "quantity", market_id=batch.market.pk)
    frames.upsert(FailNotice, rows, key=["market_id", *WHOSE, "account_id"])
    services.catch_up(book.sit(batch.market, batch.stamp))


kinds.add(
    Kind(
        "fails",
        COLUMNS,
        key=["settlement_date", "member", "symbol", "account", "side"],
        stored=_stored,
        check=_check,
        store=_store,
        rank=96,
        correctable=True,
        feeds=roles.DEPOSITORY,
        provisional=lambda batch: pl.lit(True),
    )
)
