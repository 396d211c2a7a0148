from decimal import Decimal

from margin.adjustments.services import decisions
from margin.limits.models import MinimumCap, RollOver
from margin.limits.services import kill_switch
from tests.support.orders import amend, buy, send


def add(desk):
    """Of every member, so that the tests of privacy have something to find."""
    market, stamp, codes = desk.market, desk.stamp, list(desk.market.members.values_list("code", flat=True))
    desk.load(
        listings="symbol,short_selling\nAAA,yes",
        account_restrictions="account\nFROZEN",
        trading_account_statuses="\n".join(["member,trading_account,active", *(f"{c},HOUSE-NET,no" for c in codes)]),
        trading_limits="\n".join(["member,gross", *(f"{code},5000" for code in codes)]),
    )
    orders = [buy(code, order_id=f"ORDER-{code}") for code in codes]
    send(desk, *orders, *(amend(order, 1, quantity=50) for order in orders))
    for member in market.members.all():
        kill_switch.set_switch(member, f"Stopping {member}", stamp, by_house=False)
    for member in market.members.clearing():
        for kind in (RollOver, MinimumCap):  # the standard desk has no cap, so this goes past the services
            decisions.decide(kind, market, member, "Ordered", stamp, market.business_date, None, amount=Decimal(5))
    desk.catch_up()
