from collections.abc import Iterator
from datetime import date

from django.db import connection

from clearinghouse.jobs.models import Job
from clearinghouse.markets.models import Market
from clearinghouse.verification import check
from margin.limits import queries, recount
from margin.limits.calculations import Sums

# A trade can name an order that we have yet to hear of, so only those that were loaded after it must have filled it.
MISFILLED = """
    WITH sides AS (
        SELECT buyer_order AS order_id, buyer_id AS member_id, 'buy' AS side, instrument_id, quantity, load_id
        FROM trades_trade WHERE market_id = %(market)s AND buyer_order <> ''
        UNION ALL
        SELECT seller_order, seller_id, 'sell', instrument_id, quantity, load_id
        FROM trades_trade WHERE market_id = %(market)s AND seller_order <> ''
    )
    SELECT o.order_id FROM limits_order o
    LEFT JOIN (sides JOIN files_load l ON l.id = load_id) USING (order_id, member_id, side, instrument_id)
    WHERE o.market_id = %(market)s AND o.status <> 'rejected'
    GROUP BY o.id
    HAVING o.filled NOT BETWEEN coalesce(sum(sides.quantity) FILTER (WHERE l.at > o.received_at), 0)
            AND coalesce(sum(sides.quantity), 0)
        OR o.status = 'open' AND o.value <> round((o.quantity - o.filled) * o.unit_value, %(places)s)
    ORDER BY o.id
"""


@check("running totals against trades and orders")
def totals_match_a_recount() -> Iterator[str]:
    for market in Market.objects.all():
        codes, current = dict(market.members.values_list("pk", "code")), _comparable(market)
        for (day, _, member_id), kept, counted in recount.side_by_side(market, date.min):
            for name in current if day in (None, market.booking_date) else ("bought", "sold"):
                if (ours := getattr(kept, name)) != (theirs := getattr(counted, name)):
                    what = f"{market}: {codes[member_id]}, {f'trades of {day}' if day else 'open orders'}"
                    yield f"{what}: the total {name.replace('_', ' ')} is {ours:f}, and a recount gives {theirs:f}."
        if market.orders.exists():
            with connection.cursor() as cursor:
                cursor.execute(MISFILLED, {"market": market.pk, "places": market.places})
                for (order_id,) in cursor.fetchall():
                    yield f"{market}: what is left of order {order_id} does not follow from its trades."


def _comparable(market: Market) -> list[str]:
    """Past dates had other weights and rules. Exposure lags while a change to what counts is waiting for its job."""
    waiting = Job.objects.unfinished().filter(market=market, kind="reweigh_totals").exists()
    return [name for name in Sums._fields if name != "exposure" or (queries.checks_margin(market) and not waiting)]
