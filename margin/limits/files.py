"""The files of trading limits, and of the reference data that order checks read."""

import polars as pl

from clearinghouse import frames, roles
from clearinghouse.files import columns as types
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.markets.files import look_up_symbols
from margin.limits.calculations import KINDS, Limits
from margin.limits.groups import rules_of
from margin.limits.models import AccountRestriction, Listing, TradingAccountStatus, TradingLimit
from margin.limits.services import limits, listings
from members.files import UNKNOWN_MEMBER
from members.models import TradingAccount
from members.queries import member_ids

LISTINGS = [
    Column("symbol", types.CODE, required=True),
    Column("board", types.CODE),
    types.flag("suspended"),
    Column("short_selling", types.YES_NO),
    types.flag("foreign_restricted"),
    Column("price_band", types.RATE),
    Column("reference_price", types.PRICE),
    Column("risk_weight", types.RATE),
]
STATUSES = [
    Column("member", types.CODE, required=True),
    Column("trading_account", types.CODE, required=True),
    Column("active", types.YES_NO, required=True),
]
RESTRICTIONS = [
    Column("account", types.CODE, required=True),
    types.flag("restricted", "yes"),
    Column("note", types.NAME),
]
LIMITS = [Column("member", types.CODE, required=True), *(Column(kind, types.AMOUNT_OR_ZERO) for kind in KINDS)]


def _stored_listings(batch: Batch) -> pl.DataFrame:
    stored = Listing.objects.filter(instrument__market=batch.market)
    return frames.read(stored, **batch.columns_at(LISTINGS, {"symbol": "instrument__symbol"}))


def _check_listings(batch: Batch) -> None:
    look_up_symbols(batch)
    boards = [code for code, board in rules_of(batch.market).boards.items() if board.kind != "buy_in"]
    batch.reject(~pl.col("board").is_in(boards), "board", f"Use a board that lists securities: {', '.join(boards)}.")


def _store_listings(batch: Batch) -> None:
    rows = batch.rows.select("instrument_id", *(column.name for column in LISTINGS[1:]))
    frames.upsert(Listing, rows.with_columns(pl.col("board").fill_null("")), key=["instrument_id"])
    listings.follow(batch.market, batch.stamp)


def _stored_statuses(batch: Batch) -> pl.DataFrame:
    stored = TradingAccountStatus.objects.filter(account__member__market=batch.market)
    paths = {"member": "account__member__code", "trading_account": "account__code"}
    return frames.read(stored, **batch.columns_at(STATUSES, paths))


def _check_statuses(batch: Batch) -> None:
    batch.look_up("member", member_ids(batch.market), UNKNOWN_MEMBER)
    known = frames.read(
        TradingAccount.objects.filter(member__market=batch.market),
        member_id=pl.Int64,
        trading_account=("code", pl.String),
        account_id=("id", pl.Int64),
    )
    batch.rows = batch.rows.join(known, on=["member_id", "trading_account"], how="left", maintain_order="left")
    unknown = pl.col("member_id").is_not_null() & pl.col("account_id").is_null()
    batch.reject(unknown, "trading_account", "The member has no such trading account. Its page lists them.")


def _store_statuses(batch: Batch) -> None:
    frames.upsert(TradingAccountStatus, batch.rows.select("account_id", "active"), key=["account_id"])


def _stored_restrictions(batch: Batch) -> pl.DataFrame:
    return frames.read(AccountRestriction.objects.filter(market=batch.market), **batch.columns_at(RESTRICTIONS, {}))


def _store_restrictions(batch: Batch) -> None:
    rows = batch.rows.select("account", "restricted", pl.col("note").fill_null(""), market_id=batch.market.pk)
    frames.upsert(AccountRestriction, rows, key=["market_id", "account"])


def _stored_limits(batch: Batch) -> pl.DataFrame:
    """A clearing member's row is the house's limit, and a trading member's is its share."""
    current = TradingLimit.objects.current().filter(member__market=batch.market)
    stored = current.filter(clearer=None) | current.filter(member__clearer__isnull=False)
    return frames.read(stored, **batch.columns_at(LIMITS, {"member": "member__code"}))


def _check_limits(batch: Batch) -> None:
    batch.look_up("member", member_ids(batch.market), UNKNOWN_MEMBER)
    for kind in KINDS:
        batch.require_minor_units(kind)
    for (clearer_id,), rows in batch.rows.drop_nulls("member_id").group_by("clearer_id"):
        shares = _limits_by_member(rows)
        for pk, kind, remedy in limits.overshares(batch.market, clearer_id, shares.pop(clearer_id, None), shares):
            batch.reject(pl.col("member_id") == pk, kind, remedy)


def _store_limits(batch: Batch) -> None:
    given = _limits_by_member(batch.rows)
    members = batch.market.members.filter(pk__in=given)
    limits.store(batch.market, [(member, not member.is_clearing, given[member.pk]) for member in members], batch.stamp)


def _limits_by_member(rows: pl.DataFrame) -> dict[int, Limits]:
    return {row["member_id"]: limits.given(row) for row in rows.iter_rows(named=True)}


kinds.add(
    Kind(
        "listings",
        LISTINGS,
        key=["symbol"],
        stored=_stored_listings,
        check=_check_listings,
        store=_store_listings,
        rank=55,
        correctable=True,
        exclusive=True,
        desk=roles.OPERATIONS | roles.RISK,
    )
)
kinds.add(
    Kind(
        "trading_account_statuses",
        STATUSES,
        key=["member", "trading_account"],
        stored=_stored_statuses,
        check=_check_statuses,
        store=_store_statuses,
        rank=56,
        correctable=True,
    )
)
kinds.add(
    Kind(
        "account_restrictions",
        RESTRICTIONS,
        key=["account"],
        stored=_stored_restrictions,
        check=lambda batch: None,  # the depository may restrict an account that no member has quoted yet
        store=_store_restrictions,
        rank=57,
        correctable=True,
    )
)
kinds.add(
    Kind(
        "trading_limits",
        LIMITS,
        key=["member"],
        stored=_stored_limits,
        check=_check_limits,
        store=_store_limits,
        rank=58,
        correctable=True,
        exclusive=True,
        desk=roles.RISK,
    )
)
