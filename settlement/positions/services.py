import polars as pl

from clearinghouse import frames
from clearinghouse.ledger import services as ledger
from clearinghouse.ledger.models import SECURITY
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from settlement.positions import calculations
from settlement.positions.models import Position, PositionQuerySet
from settlement.positions.queries import NET_CASH, NET_QUANTITY


def add_trades(market: Market, trades: pl.DataFrame) -> None:
    positions = calculations.net(trades).with_columns(market_id=market.pk)
    frames.upsert(Position, positions, key=["market_id", *calculations.KEY], add=calculations.SUMS)


def settle_due(market: Market, stamp: Stamp) -> str:
    """Settle by exception: all that is due is taken to have settled at the depository, and the ledger follows.

    It runs after the cut-off, so no trade that is due can arrive meanwhile.
    """
    day = market.business_date
    due = Position.objects.open().filter(market=market, settlement_date__lte=day)
    legs = _legs(market, due)
    if legs.height:
        ledger.post(market, legs, stamp, key=f"settlement/{day}", description=f"Settlement of {day}", closing=True)
    if not (count := due.update(settled_date=day)):
        return "Nothing was due."
    paid = legs.filter(pl.col("asset") == market.currency, pl.col("amount") > 0).select(pl.sum("amount")).item()
    return f"Settled {count:,} positions, with {market.money(paid)} in net payments."


def _legs(market: Market, due: PositionQuerySet) -> pl.DataFrame:
    """What each exchange member receives, net, of cash and of each security. The house ends flat, so it has no leg."""
    netted = due.values("member", "instrument").annotate(quantity=NET_QUANTITY, cash=NET_CASH)
    amount = ledger.LEGS["amount"]
    rows = frames.read(
        netted,
        member=("member__code", pl.String),
        symbol=("instrument__symbol", pl.String),
        quantity=amount,
        cash=amount,
    ).with_columns(name="settlement/" + pl.col("member"))
    cash = rows.group_by("name").agg(asset=pl.lit(market.currency), amount=pl.sum("cash"))
    securities = rows.select("name", asset=SECURITY + pl.col("symbol"), amount="quantity")
    ids = ledger.open_accounts(market, rows["name"].unique())
    legs = pl.concat([cash, securities]).filter(pl.col("amount") != 0).sort("name", "asset")
    return legs.with_columns(account_id=pl.col("name").replace_strict(ids, return_dtype=pl.Int64))
