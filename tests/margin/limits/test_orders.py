"""The order API, and trading limits. AAA's weight is its margin rate, 10%, so an order worth 1,000 uses 100."""

from decimal import Decimal

import pytest
from django.db import connection

from margin.limits.models import Order
from tests.support.checks import refused, tamper, words_of
from tests.support.desk import MONDAY
from tests.support.orders import amend, buy, cancel, drift, events, sell, send, stored, used


def prepare(desk):
    desk.deposit(A=100_000, B=100_000, G=100_000)
    desk.load(trading_limits="member,gross,net_buy,net_sell\nA,500,300,200\nG,1000,,\nT,400,,")


def post(desk, body, who="feed"):
    return desk.api(who).post(desk.url("orders/"), body, "application/json")


def test_one_order_gets_one_answer_and_a_list_a_list_in_order(desk):
    first, second = buy(order_id="1", quantity=300), buy(order_id="2", quantity=1)
    accepted = {"order_id": "1", "result": "accept", "reason": "", "message": "", "status": "open", "repeated": False}
    assert post(desk, first).json() == accepted
    answers = post(desk, [second, cancel(first), buy(order_id="3"), cancel({"order_id": "3"}, "expire")]).json()
    assert [(a["result"], a["reason"], a["status"]) for a in answers] == [
        ("reject", "net_buy_limit", "rejected"),
        ("accept", "", "cancelled"),
        ("accept", "", "open"),
        ("accept", "", "expired"),
    ]
    assert answers[0]["message"] == "It would pass the house's net buy limit on A."
    listed = desk.api("A").get(desk.url("orders/?status=rejected")).json()["results"]
    assert [(row["order_id"], row["price"], row["reserved"]) for row in listed] == [("2", "10", "0.00")]
    assert (desk.api("B").get(desk.url("orders/")).json()["results"], post(desk, first, "A").status_code) == ([], 403)
    assert (used(desk), drift()) == (["0.00", "0.00", "0.00"], [])


def test_every_message_is_safe_to_repeat(desk):
    order, refusal = buy(), buy(quantity=250)
    batch = [order, refusal, amend(order, 1, quantity=200), amend(order, 2, quantity=150)]
    assert send(desk, *batch) == ["accept", "net_buy_limit", "accept", "accept"]
    desk.load(trading_limits="member,gross,net_buy\nA,,")
    again = post(desk, [order | {"price": 10.0, "short": False}, *batch[1:3]]).json()
    assert [(a["reason"], a["repeated"]) for a in again] == [("", True), ("net_buy_limit", True), ("", True)]
    assert (stored(desk, order).quantity, used(desk)[0]) == (150, "150.00")
    assert send(desk, cancel(order), cancel(order), order) == ["accept"] * 3
    assert (stored(desk, order).status, used(desk)[0]) == ("cancelled", "0.00")


def test_other_content_under_a_stored_id_or_revision_refuses_the_whole_batch(desk):
    order = buy()
    send(desk, order, amend(order, 1, quantity=50))
    for other in (order | {"member": "B"}, amend(order, 1, quantity=60)):
        response = post(desk, [buy(), other])
        assert (response.status_code, response.json()["error"]["faults"][0]["row"]) == (409, 2)
    assert (Order.objects.count(), used(desk)[0]) == (1, "50.00")


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (buy(quantity=0), "quantity"),
        (buy(quantity="1.5"), "quantity"),
        (buy(price="NaN"), "price"),
        (buy(price="1e30"), "price"),
        (buy(price="1.123456789"), "price"),
        (buy(side="hold"), "side"),
        (buy(order_id="x" * 65), "order_id"),
        (buy(order_id="a\x00b"), "order_id"),
        (buy(member=["A"]), "member"),
        (buy(short=[]), "short"),
        (buy(good_until="soon"), "good_until"),
        (buy(qty=5), "qty"),
        (buy(action="match"), "action"),
        (amend(buy(), 1), "quantity"),
    ],
)
def test_a_malformed_message_is_named_and_nothing_is_taken(desk, row, column):
    with refused(f"row 2, column {column}"):
        send(desk, buy(), row)
    assert not Order.objects.exists()


def test_a_body_that_is_no_message_is_refused(desk):
    assert [post(desk, body).status_code for body in ([], [1], '"x"', [buy()] * 1001)] == [400] * 4


def test_use_follows_the_three_formulas(desk):
    desk.trade("A", "B", 50)
    desk.trade("B", "A", 20)
    desk.trade("A", "B", 1000, trade_date="2025-06-13")
    send(desk, buy(quantity=5), sell(quantity=9))
    assert used(desk) == ["84.00", "35.00", "-21.00"]


def test_each_limit_takes_an_order_that_reaches_it_and_none_beyond(desk):
    assert send(desk, buy(quantity=300), buy(quantity=1)) == ["accept", "net_buy_limit"]
    assert send(desk, sell(quantity=201), sell(quantity=200)) == ["gross_limit", "accept"]
    desk.load(trading_limits="member,gross\nA,9000")
    assert send(desk, sell(quantity=1)) == ["net_sell_limit"]
    desk.trade("A", "B", 1)
    assert send(desk, sell(quantity=1), sell(quantity=1)) == ["accept", "net_sell_limit"]


def test_a_trade_releases_its_orders_reservations_partial_fills_included(desk):
    bid, offer = buy(quantity=200, price="10.5"), sell("T", quantity=50)
    send(desk, bid, offer)
    names = {"buyer_order": bid["order_id"], "seller_order": offer["order_id"]}
    for _ in range(2):  # the second is a repeat
        desk.trade("A", "T", 50, trade_id="FIRST", live=True, **names)
    assert [(o.status, o.filled, o.value) for o in (stored(desk, bid), stored(desk, offer))] == [
        ("open", 50, Decimal(1575)),
        ("filled", 50, 0),
    ]
    assert (used(desk)[0], used(desk, "T", "share")[0]) == ("207.50", "50.00")
    desk.trade("B", "A", 10, buyer_order=bid["order_id"], seller_order=bid["order_id"])  # not that order's sides
    assert stored(desk, bid).filled == 50
    assert send(desk, cancel(offer), cancel(bid)) == ["order_closed", "accept"]
    desk.trade("A", "B", 30, buyer_order=bid["order_id"])  # it had crossed with the cancellation
    assert (stored(desk, bid).status, used(desk)[0], drift()) == ("cancelled", "90.00", [])


def test_an_amendment_is_checked_only_when_its_value_rises(desk):
    order = buy(quantity=300)
    assert send(desk, order, amend(order, 1, price="10.01")) == ["accept", "net_buy_limit"]
    assert stored(desk, order).value == 3000
    desk.carry_out("set-trading-limits", desk.member("A"), gross=0)
    assert (stored(desk, order).status, send(desk, sell(quantity=1))) == ("open", ["gross_limit"])
    changes = [amend(order, 3, quantity=600, price="5"), amend(order, 2, quantity=1), amend(order, 4, quantity=601)]
    assert send(desk, *changes) == ["accept", "revision_outdated", "gross_limit"]
    assert send(desk, amend(order, 5, quantity=9, account="OTHER"), amend(buy(), 1, quantity=1)) == [
        "bad_conditions",
        "unknown_order",
    ]
    desk.trade(quantity=100, price=5, buyer_order=order["order_id"])
    assert send(desk, amend(order, 6, quantity=100), amend(order, 7, quantity=1)) == ["accept", "order_closed"]
    assert (stored(desk, order).status, used(desk)[0], drift()) == ("filled", "50.00", [])


def test_a_trading_member_is_held_by_its_share_and_by_its_clearers_limit(desk):
    assert send(desk, buy("T", 401), buy("G", 700), buy("T", 301), buy("T", 300)) == [
        "gross_limit",
        "accept",
        "gross_limit",
        "accept",
    ]
    assert (used(desk, "G")[0], used(desk, "T", "share")[0]) == ("1000.00", "300.00")
    assert [row["member"] for row in desk.report("limit_use", viewer=desk.user("T").viewer)] == ["T"]


def test_shares_never_add_up_to_more_than_the_houses_limit(desk):
    desk.load(members="member,name,type,clearer\nU,You,trading,G")
    page = desk.act("G", "share-trading-limits", desk.member("U"), gross=601)
    assert "add up to AED 1,001.00, above G's gross limit of AED 1,000.00" in words_of(page)
    with refused("row 2, column gross", "above G's gross limit"):
        desk.load(trading_limits="member,gross\nU,601")
    desk.carry_out("share-trading-limits", desk.member("U"), maker="G", gross=600)
    told = {"member": "U", "level": "share", "gross": "600.00", "net_buy": None, "net_sell": None}
    assert events("limit.changed")[-1][1] == told
    assert [desk.act(who, "share-trading-limits", desk.member("U"), gross=1).status_code for who in "AU"] == [404] * 2

    desk.carry_out("set-trading-limits", desk.member("G"), gross=100)
    assert send(desk, buy("U", 101)) == ["gross_limit"]
    desk.carry_out("share-trading-limits", desk.member("U"), maker="G", gross=500)


def test_a_change_of_weight_applies_to_what_is_already_counted(desk):
    desk.trade()
    send(desk, buy())
    desk.load(margin_rates="symbol,rate\nAAA,0.12")
    assert used(desk)[0] == "240.00"
    desk.carry_out("set-listing", desk.market.instruments.get(symbol="AAA"), risk_weight="0.033333")
    assert (used(desk)[0], drift()) == ("66.67", [])


def test_the_cut_off_expires_the_days_orders_and_limits_start_afresh(desk):
    day_order, lasting = buy(), buy(quantity=30, good_until="2025-06-17")
    send(desk, day_order, lasting)
    desk.trade()
    desk.run_day()
    assert [stored(desk, order).status for order in (day_order, lasting)] == ["expired", "open"]
    assert events("orders.cancelled")[0][1] == {
        "member": "A",
        "cause": "day_ended",
        "order_ids": [day_order["order_id"]],
    }
    assert (used(desk)[0], used(desk, day=MONDAY)[0], drift()) == ("30.00", "100.00", [])


def test_a_new_clearer_takes_on_neither_orders_nor_a_share(desk):
    order = buy("T")
    send(desk, order)
    desk.trade("T", "B")
    desk.load(members="member,name,type,clearer\nA,Ay,general,\nT,Tee,trading,A")
    assert (stored(desk, order).closed_by, used(desk, "G")[0], used(desk)[0]) == ("clearer_changed", "100.00", "0.00")
    assert (send(desk, cancel(order), sell("T", 200), buy("T", 300)), drift()) == (["accept"] * 3, [])


def test_the_queries_of_a_batch_do_not_grow_with_it_or_read_a_trade(desk):
    def queries_for(count):
        captured = []
        with connection.execute_wrapper(lambda execute, sql, *rest: captured.append(sql) or execute(sql, *rest)):
            send(desk, *(buy("B", account=f"X{number}") for number in range(count)))
        assert any("limits_total" in sql for sql in captured)
        assert not any("trades_trade" in sql for sql in captured)
        return len(captured)

    queries_for(1)  # the first also reads the rulebook
    assert queries_for(1) == queries_for(200)


def test_verify_finds_a_total_or_a_fill_that_has_drifted(desk):
    order = buy()
    send(desk, order)
    desk.trade(quantity=10, buyer_order=order["order_id"])
    tamper("UPDATE limits_total SET weighted_sold = 11 WHERE sold > 0")
    tamper("UPDATE limits_order SET filled = 11")
    total, fill = drift()
    assert "B, trades of 2025-06-16: the total weighted sold is 11.0" in total
    assert f"what is left of order {order['order_id']}" in fill
