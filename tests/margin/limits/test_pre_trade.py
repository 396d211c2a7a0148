"""Margin before the order. The first 1,000 of exposure is free, the next 1,000 pays 20%, and the rest 50%."""

from datetime import date
from decimal import Decimal

import pytest

from collateral import queries
from collateral.services import withdrawals
from collateral.services.movements import Leg
from margin.adjustments.services import decisions
from margin.limits.groups import rules_of
from margin.limits.queries import group_of
from tests.support.checks import refused, words_of
from tests.support.desk import Desk
from tests.support.orders import buy, cancel, drift, open_beside, sell, send
from tests.support.presets import SMALL_TIERS, open_desk


def prepare(desk):
    dhaka = open_beside(desk, "DHAKA", "dhaka", SMALL_TIERS)
    dhaka.load(accounts="member,account,foreign\nA,ABROAD,yes")
    dhaka.deposit(A=250, G=200)


@pytest.fixture
def dhaka(desk):
    return Desk("DHAKA")


def test_an_order_that_would_take_margin_past_the_deposit_is_refused(dhaka):
    assert send(dhaka, buy("B"), buy("B", 1)) == ["accept", "margin_not_covered"]
    dhaka.trade(quantity=150, catch_up=False)
    last = buy(quantity=60)  # 2,100 in all: 200 + 50
    assert send(dhaka, last, buy(quantity=1, price="0.01")) == ["accept", "margin_not_covered"]
    assert send(dhaka, cancel(last), buy(quantity=60)) == ["accept", "accept"]
    dhaka.load(collateral="reference,member,type,amount\nMORE,A,cash,5", catch_up=False)
    assert send(dhaka, buy(quantity=1), buy(quantity=1)) == ["accept", "margin_not_covered"]
    dhaka.catch_up()
    assert "A BDT 100.00 BDT 155.00 BDT 255.00" in words_of(dhaka.browser("A").get("/portal/limits/"))


def test_each_member_has_its_own_free_limit_and_their_margins_add_up(dhaka):
    assert send(dhaka, buy("G", 150), buy("T", 150), buy("T", 1)) == ["accept", "accept", "margin_not_covered"]


def test_only_what_the_margin_model_counts_is_counted(dhaka):
    free = [sell(quantity=999), sell(quantity=999, account="ABROAD", prevalidated=True), buy(quantity=999, direct=True)]
    assert send(dhaka, *free, sell(quantity=211, account="ABROAD")) == [*["accept"] * 3, "margin_not_covered"]
    decisions.exempt(dhaka.member("A"), "order", "STATE", "R1", "Ordered", dhaka.stamp)
    assert send(dhaka, buy(quantity=999, order_id="STATE")) == ["accept"]

    dhaka.trade(quantity=999, buyer_order="STATE")
    dhaka.trade(quantity=999, direct="yes")
    dhaka.trade("G", "A", 70, seller_account="ABROAD")
    dhaka.trade("G", "A", 20, seller_account="ABROAD", seller_prevalidated="yes")
    dhaka.trade(quantity=135, trade_id="LATER")
    group, market = group_of(dhaka.member("A")), dhaka.market
    assert group.margin(rules_of(market), 2) == dhaka.margin("A") == 225
    decisions.exempt(dhaka.member("A"), "trade", "LATER", "R2", "Ordered", dhaka.stamp)
    dhaka.catch_up()
    assert (group_of(dhaka.member("A")).use.exposure, drift()) == (700, [])


def test_additional_margin_leaves_less_for_orders(dhaka):
    decisions.add_margin(dhaka.member("A"), Decimal(150), "Volatile", dhaka.stamp)
    dhaka.catch_up()
    assert send(dhaka, buy(quantity=150), buy(quantity=1)) == ["accept", "margin_not_covered"]


def test_collateral_behind_an_open_order_cannot_be_withdrawn(dhaka):
    send(dhaka, buy(quantity=200))

    def withdraw(amount):
        leg = Leg(queries.account_of(dhaka.member("A"), "margin"), "BDT", Decimal(amount))
        withdrawals.withdraw(leg, f"OUT-{amount}", dhaka.stamp)

    with refused("the margin of its open orders short by BDT 1.00"):
        withdraw(51)
    withdraw(50)
    assert send(dhaka, buy(quantity=1)) == ["margin_not_covered"]


@pytest.mark.parametrize(
    ("day", "answer"),
    [(date(2002, 6, 17), "accept"), (date(2002, 6, 18), "margin_not_covered"), (date(2008, 7, 15), "capital_missing")],
)
def test_the_rule_follows_the_version_in_force(db, tmp_path, day, answer):
    assert send(open_desk(tmp_path, "dhaka", day=day), sell(quantity=101)) == [answer]
