"""Hypothetical trades. They pass the checks of real ones, and find their accounts without opening any."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import polars as pl
from django.utils.translation import gettext as _

from clearinghouse import frames
from clearinghouse.access import Viewer
from clearinghouse.errors import Refusal
from clearinghouse.files import sources
from clearinghouse.files.batch import Batch
from clearinghouse.files.kinds import kinds
from clearinghouse.files.limits import LIMITS, Limits
from clearinghouse.files.sources import File, Record
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.engines.inputs import trade_schema
from members import queries as members
from members.models import Capacity, TradingAccount
from members.models.accounts import OMNIBUS
from members.services.accounts import default_trading_account
from settlement.trades import checks
from settlement.trades.models import SIDES

MOST_TRADES = 1_000_000
MOST_BYTES = 16 * 2**20
"""For a member's file, packed or not. The web server reads it, so this is far below a real load's limit."""
KIND = replace(
    kinds["trades"],
    columns=[replace(column, required=column.name in ("symbol", "quantity")) for column in kinds["trades"].columns],
)
"""A `trades` file in which the id, the price and one side may be left out."""


def checked(
    market: Market, viewer: Viewer, given: File | Sequence[Record], prices: pl.DataFrame, stamp: Stamp
) -> Batch:
    """A trade with no price is made at that of its `symbol` in `prices`."""
    name = given.name if isinstance(given, File) else "The list of trades"
    limits = LIMITS if viewer.is_house else Limits(size=MOST_BYTES)
    with sources.naming(name, _("nothing was simulated")):
        source = (
            sources.of_file(given, KIND, limits) if isinstance(given, File) else sources.of_records(KIND, name, given)
        )
        if source.text.height > MOST_TRADES:
            raise Refusal(
                "too_many_trades",
                _("The simulator takes up to {most_trades:,} trades at a time.").format(most_trades=MOST_TRADES),
            )
        batch = source.parse(market, stamp)
        _keep_own_sides(batch, viewer)
        current = prices.select("symbol", current="price", is_listed=True)
        batch.rows = batch.rows.join(current, on="symbol", how="left", maintain_order="left")
        batch.rows = batch.rows.with_columns(pl.col("price").fill_null(pl.col("current")))
        batch.discard(
            pl.col("price").is_null() & pl.col("is_listed"), "price", "The symbol has no price yet. Give one."
        )
        if batch.rows.height:
            checks.check(batch)
        batch.refuse_if_faulty()
    return batch


def with_accounts(market: Market, trades: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trades in the engine's columns, and the accounts that booking them would open, under negative ids."""
    trades = trades.with_columns(pl.col(f"{side}_account").fill_null(OMNIBUS) for side in SIDES)
    named = pl.concat(trades.select(member_id=f"{side}_id", code=f"{side}_account") for side in SIDES)
    named = named.drop_nulls().unique().sort("member_id", "code")
    investors = named.join(
        members.investor_accounts(market, named), on=["member_id", "code"], how="left", maintain_order="left"
    ).with_columns(
        pl.col("id").fill_null(-1 - pl.int_range(pl.len())), pl.col("capacity").fill_null(Capacity.CLIENT.value)
    )
    trading = frames.read(
        TradingAccount.objects.filter(member__in=named["member_id"].unique().to_list()),
        member_id=pl.Int64,
        code=pl.String,
        position_account_id=pl.Int64,
    )

    def look_up(rows: pl.DataFrame, side: str, code: pl.Expr, known: pl.DataFrame) -> pl.DataFrame:
        keys = rows.select(member_id=f"{side}_id").with_columns(rows.with_columns(code=code)["code"])
        return keys.join(known, on=["member_id", "code"], how="left", maintain_order="left")

    for side in SIDES:
        investor = look_up(trades, side, pl.col(f"{side}_account"), investors)
        quoted = pl.col(f"{side}_trading_account").fill_null(
            default_trading_account(pl.lit(investor["capacity"]), pl.lit(investor["segregated_in"]))
        )
        if_unknown = default_trading_account(pl.lit(Capacity.CLIENT.value), pl.lit(None, pl.String))
        own, usual = (look_up(trades, side, code, trading)["position_account_id"] for code in (quoted, if_unknown))
        trades = trades.with_columns(
            investor["id"].alias(f"{side}_account_id"), own.fill_null(usual).alias(f"{side}_position_account_id")
        )
    new = investors.filter(pl.col("id") < 0).select(account_id="id", account="code")
    return trades.filter("cleared").select(
        *(name for name in trade_schema(market.places) if name != "id"), "future"
    ), new


def last_prices(trades: pl.DataFrame, instruments: pl.DataFrame, day: date) -> pl.DataFrame:
    """Where the day has no close, its last trade sets the price. Hypothetical trades come after all real ones."""
    closed = instruments.filter(price_source="close", price_date=day)
    return (
        trades.filter(trade_date=day)
        .join(closed.select("instrument_id"), on="instrument_id", how="anti", maintain_order="left")
        .sort("executed_at", "trade_id", maintain_order=True)
        .unique("instrument_id", keep="last")
        .select("instrument_id", "price")
    )


def _keep_own_sides(batch: Batch, viewer: Viewer) -> None:
    """A side that is not the viewer's is passed over unread, so nothing tells whether such a member exists."""
    if not viewer.is_house:
        own = list(members.visible_members(batch.market, viewer).values_list("code", flat=True))
        others = sorted({code for side in SIDES for code in batch.rows[side].drop_nulls().unique()} - set(own))
        batch.rows = batch.rows.with_columns(pl.when(pl.col(side).is_in(own)).then(side).alias(side) for side in SIDES)
        if others:
            batch.warn(_("Sides that are not in your book were passed over"), others)
    whose = "a member" if viewer.is_house else "yourself, or a member that you clear for,"
    batch.discard(pl.all_horizontal(pl.col(SIDES).is_null()), "buyer", f"Name {whose} as the buyer or the seller.")
