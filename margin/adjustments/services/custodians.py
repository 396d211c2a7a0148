"""Custodians' notices. A file, a feed and staff all record them through here."""

import polars as pl
from django.db import transaction
from django.utils.translation import gettext as _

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
from members.models import InvestorAccount
from settlement.amendments import effective
from settlement.trades.models import Trade

GIVEN = ["reference", "side", "status", "reason"]


def sides(market: Market, trade_ids: pl.Series) -> pl.DataFrame:
    """Both sides of these trades as they now stand, each with its `fault` if no custodian can speak for it."""
    trades = Trade.objects.filter(market=market, trade_id__among=trade_ids)
    named = frames.read(trades, trade_id=pl.String, trade_pk=("id", pl.Int64))
    parts = effective.sides(market, trade__among=named["trade_pk"])
    dvp = frames.read(InvestorAccount.objects.filter(id__among=parts["account_id"].unique(), dvp=True), id=pl.Int64)
    standing = (
        parts.with_columns(dvp=pl.col("account_id").is_in(dvp["id"].implode()))
        .group_by(
            trade_pk="trade_id", side=pl.col("buys").replace_strict(dict(zip((True, False), SIDE_OF, strict=True)))
        )
        .agg(
            pl.col("settlement_date", "member_id", "clearer_id").first(),
            pl.col("dvp").any(),
            account_id=pl.col(effective.MARGINED[market.rules.margin.account_field]),
        )
    )
    both = named.join(pl.DataFrame({"side": list(SIDE_OF)}), how="cross")
    return both.join(standing, on=["trade_pk", "side"], how="left").with_columns(
        fault=pl.when(pl.col("dvp").is_null())
        .then(pl.lit("This side has been cancelled, or has gone into an average."))
        .when(~pl.col("dvp"))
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
    blocking.mark_stale(market, notices.explode("account_id"), only_these=live)
    jobs.enqueue("refresh_margin", market, stamp)


@transaction.atomic
def record_notice(trade: Trade, side: str, status: str, reference: str, reason: str, stamp: Stamp) -> CustodianNotice:
    market = lock_day(trade.market, exclusive=True)
    notices = CustodianNotice.objects.filter(market=market, reference=reference)
    if notices.exists():
        raise Conflict(
            "reference_in_use", _("The reference {reference} belongs to another notice.").format(reference=reference)
        )
    row = sides(market, pl.Series([trade.trade_id])).filter(side=side)
    if fault := row["fault"].item():
        raise Refusal("no_custodian", fault)
    given = {"reference": reference, "status": status, "reason": reason}
    store(market, row.with_columns(**{name: pl.lit(value) for name, value in given.items()}), stamp, live=False)
    audit.record(stamp, "custodian_notice.recorded", market, trade, side=side, **given)
    return notices.get()
