"""The demo's custodians, event days and regulator."""

from datetime import time
from decimal import Decimal

from clearinghouse.demo.stage import TIERS, Stage, scene
from margin.adjustments.models import Exemption
from margin.adjustments.services import decisions, upfront
from settlement.trades.demo import EXEMPT_ORDER
from settlement.trades.models import Trade


@scene(time(9, 20))
def declare_event_days(stage: Stage) -> None:
    """BRAVO has an exception today. ALPHA has not asked for one, and a visitor can."""
    if not stage.days_left:
        market, stamp = stage.market, stage.stamp
        upfront.declare_event_day(market, stage.day, "Demo index rebalancing", stamp)
        upfront.declare_event_day(market, market.calendar.add(stage.day, 5), "A demo listing", stamp)
        reason = "Our funds follow the index, and settle through custodians."
        upfront.grant(market.members.get(code="BRAVO"), stage.day, Decimal(2_000_000), reason, stamp)
        stage.catch_up()


@scene(time(9, 25))
def call_additional_margin(stage: Stage) -> None:
    if stage.days_left == 1:
        member = stage.market.members.get(code="HOTEL")
        decisions.add_margin(member, Decimal(250_000), "Its audited accounts are late.", stage.stamp)
        stage.catch_up()


@scene(time(9, 40))
def reject_dvp_trades(stage: Stage) -> None:
    """A custodian turns down DELTA's largest pre-validated sales of yesterday, and then confirms one after all."""
    if not stage.days_left:
        yesterday = stage.market.calendar.add(stage.day, -1)
        trades = Trade.objects.filter(market=stage.market, booked_date=yesterday, seller__code="DELTA")
        trades = trades.filter(seller_account__dvp=True, seller_prevalidated=True)
        largest = trades.order_by("-amount").values_list("trade_id", flat=True)[:3]
        said = [(trade_id, "rejected", "No instruction from the client") for trade_id in largest]
        said += [(trade_id, "confirmed", "The instruction has arrived") for trade_id in largest[:1]]
        notices = [
            {"reference": f"CUSTODY-{number}", "trade_id": trade_id, "side": "sell", "status": status, "reason": reason}
            for number, (trade_id, status, reason) in enumerate(said, 1)
        ]
        stage.load(custodian_notices=notices)


@scene(time(9, 20), markets=[TIERS])
def exempt_an_order(stage: Stage) -> None:
    if not stage.days_left:
        member, reason = stage.market.members.get(code="BRAVO"), "The state is selling its stake in Demo Power."
        decisions.exempt(member, Exemption.Scope.ORDER, EXEMPT_ORDER, "DEMO-REG-17", reason, stage.stamp, stage.day)
        stage.catch_up()
