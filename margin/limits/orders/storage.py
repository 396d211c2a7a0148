"""The reads and writes around a new order. Through the ORM they would take most of the time of its check."""

import copy
import json
from collections.abc import Collection, Sequence
from functools import lru_cache

from clearinghouse import locks
from clearinghouse.markets.models import Market, RulebookVersion
from margin.limits import prepared
from margin.limits.models import Order

STORED = [field.attname for field in Order._meta.fields if not field.primary_key]

# Left to itself, PostgreSQL plans a statement again for each array, because it cannot tell how long the next will be.
DATES = """
    SELECT business_date, booking_date, (SELECT max(id) FROM markets_rulebookversion WHERE market_id = m.id),
        set_config('plan_cache_mode', 'force_generic_plan', true)
    FROM markets_market m WHERE id = %(market)s
"""
KNOWN = """
    SELECT o.id FROM unnest(%(ids)s::text[]) AS asked(order_id), LATERAL (
        SELECT id FROM limits_order WHERE market_id = %(market)s AND order_id = asked.order_id LIMIT 1
    ) o
"""
INSERT = f"""
    INSERT INTO limits_order ({", ".join(STORED)})
    SELECT {", ".join(STORED)} FROM json_populate_recordset(NULL::limits_order, %(orders)s) RETURNING order_id, id
"""


def lock_day(market: Market) -> Market:
    """As `markets.services.lock_day` does, but it reads the rulebook again only after an amendment."""
    locks.hold(locks.Lock.DAY, market.pk, shared=True)
    market = copy.copy(market)
    [(market.business_date, market.booking_date, latest, _)] = prepared.rows(DATES, market=market.pk)
    market.versions = _versions(market.pk, latest)
    vars(market).pop("calendar", None)
    return market


def orders_of(market: Market, order_ids: Collection[str]) -> dict[str, Order]:
    found = prepared.rows(KNOWN, market=market.pk, ids=list(order_ids)) if order_ids else []
    return {order.order_id: order for order in Order.objects.filter(pk__in=[pk for (pk,) in found])} if found else {}


def insert(orders: Sequence[Order]) -> None:
    if orders:
        written = json.dumps([{name: getattr(order, name) for name in STORED} for order in orders], default=str)
        ids = dict(prepared.rows(INSERT, orders=written))
        for order in orders:
            order.pk = ids[order.order_id]


@lru_cache(maxsize=64)
def _versions(market_id: int, latest_id: int) -> list[RulebookVersion]:
    """A version never changes once it is stored, so the latest one's id stands for them all."""
    return Market.objects.get(pk=market_id).versions
