from decimal import Decimal

from margin.adjustments.models import Exemption
from margin.adjustments.services import decisions, upfront


def add(desk):
    day, member, stamp = desk.market.business_date, desk.member("A"), desk.stamp
    desk.load(accounts="member,account,dvp\nA,CUSTODY,yes")
    desk.trade(trade_id="REJECTED", buyer_account="CUSTODY", trade_date=desk.market.opened_date, catch_up=False)
    desk.load(custodian_notices="reference,trade_id,side\nN1,REJECTED,buy", catch_up=False)
    decisions.add_margin(member, Decimal(5), "Volatile", stamp)
    upfront.declare_event_day(desk.market, day, "Rebalancing", stamp)
    upfront.grant(member, day, Decimal(5), "Index funds", stamp)
    # The standard desk's model has no exemptions, so this goes past the service that would refuse one.
    decisions.decide(Exemption, desk.market, member, "Ordered", stamp, day, None, scope="member", reference="R1")
    desk.catch_up()
