"""Custodians' notices. A file, a feed and staff all record them through here."""

import polars as pl
from django.db import transaction

from clearinghouse import frames
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp
from collateral import blocking
from margin.adjustments.models import CustodianNotice
from margin.adjustments.queries import SIDE_OF
from settlement.trades.models import Trade

GIVEN = ["reference", "side", "status", "reason"]


def sides(market: Market, trade_ids: pl.Series) -> pl.DataFrame:
    """Both sides of these trades, each with its `fault` if no custodian can speak for it."""
    trades = Trade.objects.filter(market=market, trade_id__among=trade_ids)
    both = [
        frames.read(
            trades,
            trade_id=pl.String,
            trade_pk=("id", pl.Int64),
            settlement_date=pl.Date,
            member_id=(f"{party}_id", pl.Int64),
            clearer_id=(f"{party}_clearer_id", pl.Int64),
            account_id=(party + market.rules.margin.account_field, pl.Int64),
            dvp=(f"{party}_account__dvp", pl.Boolean),
        ).with_columns(side=pl.lit(side))
        for side, party in SIDE_OF.items()
    ]
    return pl.concat(both).with_columns(
        fault=pl.when(~pl.col("dvp"))
        .then(pl.lit("This side is not in a DVP account, so it has no custodian to reject it."))
        .when(pl.col("settlement_date") < market.booking_date)
        .then(pl.format("The trade was due on {}, and that day is over.", "settlement_date"))
    )


def store(market: Market, notices: pl.DataFrame, stamp: Stamp, *, live: bool) -> None:
    """Store checked rows of `GIVEN` and `sides`, in their order. Needs the day lock."""
    rows = notices.with_columns(pl.col("reason").fill_null("")).select(
        *GIVEN, "settlement_date", "member_id", "clearer_id", trade_id="trade_pk"
    )
    frames.insert(CustodianNotice, rows.with_columns(market_id=market.pk, at=stamp.at, by=pl.lit(stamp.by)))
    accounts = dict(notices.group_by("clearer_id").agg(pl.col("account_id").unique()).rows())
    blocking.mark_stale(market, accounts if live else dict.fromkeys(accounts))
    jobs.enqueue("refresh_margin", market, stamp)


@transaction.atomic
def record_notice(trade: Trade, side: str, status: str, reference: str, reason: str, stamp: Stamp) -> CustodianNotice:
    market = lock_day(trade.market, exclusive=True)
    notices = CustodianNotice.objects.filter(market=market, reference=reference)
    if notices.exists():
        raise Conflict("reference_in_use", f"The reference {reference} belongs to another notice.")
    row = sides(market, pl.Series([trade.trade_id])).filter(side=side)
    if fault := row["fault"].item():
        raise Refusal("no_custodian", fault)
    given = {"reference": reference, "status": status, "reason": reason}
    store(market, row.with_columns(**{name: pl.lit(value) for name, value in given.items()}), stamp, live=False)
    audit.record(stamp, "custodian_notice.recorded", market, trade, side=side, **given)
    return notices.get()
