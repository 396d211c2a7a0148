"""What a calculation reads: from the books as they stand, or from a run's stored files."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date

import polars as pl
from django.db.models import Q

from clearinghouse import exact, frames
from clearinghouse.markets.models import Market
from margin.adjustments import queries as adjustments
from margin.engines.inputs import ACCOUNTS, FLAGS, Inputs, trade_schema
from margin.rates.queries import rates_in_force
from margin.runs import amended, cleared, posted
from margin.runs.models import MarginRun, TradeSnapshot
from members.models import InvestorAccount
from settlement.amendments import effective, prices
from settlement.fails.queries import overdue_lines
from settlement.futures import queries as futures
from settlement.positions.models import Position
from settlement.positions.queries import open_trades
from settlement.trades.models import SIDES

MOST_NAMED = 5000


def now(market: Market, rates: pl.DataFrame | None = None) -> Inputs:
    """What a run made at this moment would read, with the rates in force or with these. Nothing is stored."""
    counts, settling_from = still_open(market)
    days = [
        frames.recall(kept.sha256) if (kept := snapshot_of(market, day, count)) else cleared_trades(market, day).lazy()
        for day, count in counts.items()
    ]
    return around(market, dict(zip(counts, days, strict=True)), settling_from, rates)


def of_run(run: MarginRun) -> Inputs:
    """From the run's stored files and its rulebook version alone."""
    kept = {name: frames.recall(getattr(run, f"{name}_sha256")).collect() for name in MarginRun.INPUTS}
    days = [frames.recall(snapshot.sha256) for snapshot in run.trade_snapshots.all()]
    return Inputs(
        day=run.business_date,
        next_day=run.next_date,
        places=run.market.places,
        rules=run.rules,
        trades=_open(run.market, days, run.settling_from, kept["moved_dates"]),
        **kept,
    )


def around(
    market: Market, days: Mapping[date, pl.LazyFrame], settling_from: date, rates: pl.DataFrame | None = None
) -> Inputs:
    """What is open of these trades, by booking date, with all else as it stands."""
    moves = effective.moved_dates(market, min(days, default=settling_from))
    trades = _open(market, days.values(), settling_from, moves)
    exact.require_summable(trades.select("quantity").collect().to_series())
    priced = instruments(market, rates_in_force(market) if rates is None else rates)
    read = _around(market, trades, settling_from, priced, flagged_accounts(market))
    return replace(read, changed_sides=amended.changed_sides(market, days, settling_from), moved_dates=moves)


def of_accounts(run: MarginRun, market: Market, account_ids: pl.Series, priced: pl.DataFrame) -> Inputs:
    """Enough of the books as they stand to recalculate a few of a run's accounts, on the run's business date."""
    days = {market.business_date}
    if run.rules.model != "tiered":
        days.update(run.trade_snapshots.values_list("booked_date", flat=True))
    if run.rules.model == "scenario":
        trades = _positions_as_trades(market, days, account_ids)
        changed = trades.clear()  # positions have them in already
    else:
        booked = _trades_of(run, market, days, account_ids)
        trades = _open(market, [booked.lazy()], run.settling_from, effective.moved_dates(market, min(days))).collect()
        theirs = {f"{effective.MARGINED[run.rules.account_field]}__among": account_ids}
        changed = amended.changed_sides(market, days, run.settling_from, **theirs)
    investors = pl.concat(rows[f"{side}_account_id"] for rows in (trades, changed) for side in SIDES).drop_nulls()
    read = _around(market, trades.lazy(), run.settling_from, priced, flagged_accounts(market, investors.unique()))
    return replace(read, changed_sides=changed)


def still_open(market: Market) -> tuple[Mapping[date, int], date]:
    """Each booking date with open trades and its count of cleared ones, and the first settlement date still open."""
    found = open_trades(market)
    if market.is_closing:
        return found.counts, found.settling_from
    # A trade that settles today may have arrived since the count.
    return found.counts, min(found.settling_from, market.business_date)


def snapshot_of(market: Market, booked_date: date, count: int) -> TradeSnapshot | None:
    return TradeSnapshot.objects.filter(market=market, booked_date=booked_date, count=count).first()


def cleared_trades(market: Market, booked_date: date) -> pl.DataFrame:
    return cleared.booked_on(market, booked_date).sort("id")


def instruments(market: Market, rates: pl.DataFrame) -> pl.DataFrame:
    """Each instrument's margin price on the business date, beside its rate and its combined commodity."""
    kinds = frames.read(market.instruments.all(), instrument_id=("id", pl.Int64), type=pl.String, group=pl.String)
    return (
        prices.of_positions(market)
        .join(rates.select("instrument_id", "rate", "rate_source"), on="instrument_id", how="left")
        .join(kinds, on="instrument_id")
        .with_columns(commodity=pl.when(pl.col("group") != "").then("group").otherwise("symbol"))
        .drop("group")
        .sort("instrument_id")
    )


def flagged_accounts(market: Market, among: pl.Series | None = None) -> pl.DataFrame:
    """At least those `among` these ids. For many ids it is quicker to read them all."""
    accounts = InvestorAccount.objects.filter(Q(dvp=True) | Q(foreign=True), member__market=market)
    if among is not None and among.len() <= MOST_NAMED:
        accounts = accounts.filter(id__among=among)
    return frames.read(accounts, **ACCOUNTS).sort("id")


def _around(
    market: Market, trades: pl.LazyFrame, settling_from: date, priced: pl.DataFrame, accounts: pl.DataFrame
) -> Inputs:
    return Inputs(
        day=market.business_date,
        next_day=market.calendar.add(market.business_date, 1),
        places=market.places,
        rules=market.rules.margin,
        trades=trades,
        amendments=adjustments.amendments(market, settling_from),
        instruments=priced,
        accounts=accounts,
        members=adjustments.member_terms(market),
        futures=futures.open_positions(market),
        overdue=overdue_lines(market),
    )


def _open(market: Market, days: Iterable[pl.LazyFrame], settling_from: date, moves: pl.DataFrame) -> pl.LazyFrame:
    nothing = pl.LazyFrame(schema=trade_schema(market.places))
    trades = pl.concat([nothing, *days])
    trades = trades.with_columns(effective.settling(moves, pl.col("id"))) if moves.height else trades
    return trades.filter(pl.col("settlement_date") >= settling_from)


def _trades_of(run: MarginRun, market: Market, days: Collection[date], account_ids: pl.Series) -> pl.DataFrame:
    """Those in the run, and those that a feed has posted. A file loaded since the run brings a new run instead."""
    parties = pl.col([side + run.rules.account_field for side in SIDES])
    in_the_run = (frames.at_hand(snapshot.sha256) for snapshot in run.trade_snapshots.filter(booked_date__in=days))
    theirs = pl.any_horizontal(parties.is_in(account_ids.implode()))
    return pl.concat(trades.filter(theirs) for trades in (posted.since(run, market), *in_the_run)).unique("id")


def _positions_as_trades(market: Market, days: Iterable[date], account_ids: pl.Series) -> pl.DataFrame:
    """A purchase and a sale for each position, with no other side. Their number does not grow with the day's trades."""
    schema = trade_schema(market.places)
    chosen = Position.objects.open().filter(
        market=market, booked_date__in=days, position_account__among=account_ids, cleared=True, overdue_date=None
    )
    terms = {name: schema[name] for name in ("instrument_id", "trade_date", "settlement_date")}
    parties = {"_id": "member_id", "_clearer_id": "clearer_id", "_position_account_id": "position_account_id"}
    positions = frames.read(
        chosen,
        **terms,
        **dict.fromkeys([*parties.values(), "bought", "sold"], pl.Int64),
        **dict.fromkeys(["bought_amount", "sold_amount"], schema["amount"]),
    )
    halves = [
        positions.select(
            *terms,
            quantity=total,
            amount=f"{total}_amount",
            **{side + ending: column for ending, column in parties.items()},
            **dict.fromkeys(FLAGS, False),
        )
        for side, total in zip(SIDES, ("bought", "sold"), strict=True)
    ]
    return pl.concat([pl.DataFrame(schema=schema), *halves], how="diagonal")
