"""Orders that end without the exchange asking: filled by a trade, or cancelled by the house."""

from collections import defaultdict
from typing import Any

import polars as pl
from django.db import connection
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from clearinghouse.audit import services as audit
from clearinghouse.feed import services as feed
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.limits.models import Order
from margin.limits.services import totals
from settlement.trades.models import SIDES

IDS_PER_EVENT = 1000
FILLS_PER_STATEMENT = 50_000
FILL = """
    UPDATE limits_order o SET filled = o.filled + f.quantity,
        value = CASE WHEN o.status <> 'open' THEN 0
            ELSE round(greatest(o.quantity - o.filled - f.quantity, 0) * o.unit_value, %(places)s) END,
        status = CASE WHEN o.status = 'open' AND o.filled + f.quantity >= o.quantity THEN 'filled' ELSE o.status END,
        closed_at = CASE WHEN o.status = 'open' AND o.filled + f.quantity >= o.quantity THEN %(at)s ELSE o.closed_at END
    FROM json_to_recordset(%(fills)s)
        AS f(order_id text, member_id bigint, side text, instrument_id bigint, quantity bigint)
    JOIN limits_order before USING (order_id, member_id, side, instrument_id)
    WHERE before.market_id = %(market)s AND before.status <> 'rejected' AND o.id = before.id
    RETURNING o.clearer_id, o.member_id, o.instrument_id, o.side = 'buy', o.cleared, o.exposed, before.value - o.value
"""


def fill(market: Market, trades: pl.DataFrame, stamp: Stamp) -> None:
    """Release what the trades' orders had reserved for the quantities traded. Needs the clearers' locks.

    A name that is not an order of that member, side and security releases nothing.
    """
    if not any((trades[f"{side}_order"] != "").any() for side in SIDES) or not market.orders.exists():
        return
    fills = pl.concat(
        trades.filter(pl.col(f"{side}_order") != "")
        .group_by("instrument_id", order_id=f"{side}_order", member_id=f"{side}_id")
        .agg(pl.sum("quantity"))
        .with_columns(side=pl.lit(word))
        for side, word in zip(SIDES, Order.Side.values, strict=True)
    )
    given: dict[str, Any] = {"market": market.pk, "places": market.places, "at": stamp.at}
    with connection.cursor() as cursor:
        for chunk in fills.iter_slices(FILLS_PER_STATEMENT):
            cursor.execute(FILL, given | {"fills": chunk.write_json()})
            totals.release(market, cursor.fetchall())


def cancel(market: Market, orders: QuerySet[Order], cause: Order.Cause, stamp: Stamp) -> int:
    """Close those of these orders that are open, tell the exchange, and return how many they were.

    Needs their clearers' locks, or the exclusive day lock.
    """
    resting = orders.filter(market=market, status=Order.Status.OPEN)
    parts = ("clearer", "member", "instrument", "side", "cleared", "exposed", "value", "member_code", "order_id")
    freed, ids = [], defaultdict(list)
    for clearer, member, instrument, side, cleared, exposed, value, code, order_id in resting.order_by(
        "pk"
    ).values_list(*parts):
        freed.append((clearer, member, instrument, side == Order.Side.BUY, cleared, exposed, value))
        ids[clearer, member, code].append(order_id)
    if not freed:
        return 0
    status = Order.Status.EXPIRED if cause == Order.Cause.DAY_ENDED else Order.Status.CANCELLED
    resting.update(status=status, value=0, closed_at=stamp.at, closed_by=cause)
    totals.release(market, freed)
    events = [
        ([clearer, member], {"member": code, "cause": cause.value, "order_ids": named[start : start + IDS_PER_EVENT]})
        for (clearer, member, code), named in ids.items()
        for start in range(0, len(named), IDS_PER_EVENT)
    ]
    feed.publish_each(market, "orders.cancelled", stamp, events)
    audit.record(stamp, "orders.cancelled", market, cause.label, orders=len(freed))
    return len(freed)


def cancel_under_former_clearers(market: Market, stamp: Stamp) -> None:
    """A new clearer never agreed to them, and their trades would fall on it. Needs the exclusive day lock."""
    moved = Order.objects.annotate(now=Coalesce("member__clearer", "member")).exclude(clearer=F("now"))
    cancel(market, moved, Order.Cause.CLEARER_CHANGED, stamp)
