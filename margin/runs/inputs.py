"""What a calculation reads: from the books as they stand, or from a run's snapshot."""

from collections.abc import Iterable
from datetime import date

import polars as pl
from django.db.models import Q, QuerySet

from clearinghouse import exact, frames
from clearinghouse.markets.models import Market
from clearinghouse.markets.prices import margin_prices
from margin.runs.calculations import Inputs
from margin.runs.models import MarginRun, TradeSnapshot
from members.models import InvestorAccount
from settlement.trades.models import SIDES, Trade


def trade_schema(market: Market) -> frames.Schema:
    return {
        "id": pl.Int64,
        "instrument_id": pl.Int64,
        "trade_date": pl.Date,
        "settlement_date": pl.Date,
        "quantity": pl.Int64,
        "amount": exact.decimal(market.places),
        **{f"{side}{part}_id": pl.Int64 for side in SIDES for part in ("", "_clearer", "_account")},
        **dict.fromkeys(["buyer_rejected", "seller_rejected", "seller_prevalidated"], pl.Boolean),
    }


def cleared_trades(market: Market, booked_date: date) -> pl.DataFrame:
    return frames.read(_cleared(market).filter(booked_date=booked_date), **trade_schema(market)).sort("id")


def instruments(market: Market, rates: pl.DataFrame) -> pl.DataFrame:
    """Each instrument's margin price on the business date, beside its rate."""
    rates = rates.select("instrument_id", "rate", "rate_source")
    return margin_prices(market, market.business_date).join(
        rates, on="instrument_id", how="left", maintain_order="left"
    )


def dvp_accounts(market: Market, among: pl.Series | None = None) -> pl.DataFrame:
    accounts = InvestorAccount.objects.filter(member__market=market, dvp=True)
    return frames.read(accounts if among is None else accounts.filter(id__among=among), id=pl.Int64).sort("id")


def of_accounts(run: MarginRun, market: Market, account_ids: pl.Series) -> Inputs:
    """A few accounts' trades as they stand, at today's prices and the rates of a run of the same business date."""
    days = {market.business_date, *run.trade_snapshots.values_list("booked_date", flat=True)}
    ids = account_ids.to_list()
    trades = _cleared(market).filter(Q(buyer_account__in=ids) | Q(seller_account__in=ids), booked_date__in=days)
    open_trades = frames.read(trades.filter(settlement_date__gte=run.settling_from), **trade_schema(market))
    priced = instruments(market, frames.recall(run.instruments_sha256).collect())
    return Inputs(open_trades.lazy(), priced, dvp_accounts(market, account_ids)["id"], market.places)


def of_run(run: MarginRun) -> Inputs:
    """From the run's stored files alone."""
    return Inputs(
        open_in(run.market, run.trade_snapshots.all(), run.settling_from),
        frames.recall(run.instruments_sha256).collect(),
        frames.recall(run.dvp_accounts_sha256).collect()["id"],
        run.market.places,
    )


def open_in(market: Market, snapshots: Iterable[TradeSnapshot], settling_from: date) -> pl.LazyFrame:
    stored = [frames.recall(snapshot.sha256) for snapshot in snapshots]
    return pl.concat([pl.LazyFrame(schema=trade_schema(market)), *stored]).filter(
        pl.col("settlement_date") >= settling_from
    )


def _cleared(market: Market) -> QuerySet[Trade]:
    return Trade.objects.filter(market=market, cleared=True)
