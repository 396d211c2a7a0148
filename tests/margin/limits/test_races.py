"""Orders, trades and controls at the same time, on connections of their own."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from django.db import connection

from clearinghouse.errors import Conflict
from margin.limits.models import Order
from margin.limits.services import kill_switch, totals
from settlement.trades.models import Trade
from tests.support.orders import amend, buy, cancel, drift, send, stored, used
from tests.support.races import race

WEIGHTS = {"AAA": Decimal("0.1"), "BBB": Decimal("0.033333")}


def test_racing_orders_cannot_together_exceed_a_limit(live_desk, monkeypatch):
    desk = live_desk
    desk.load(trading_limits="member,gross\nG,150")
    first = buy("G")
    assert race(lambda: send(desk, first), lambda: send(desk, buy("T"))) == ["gross_limit"]
    send(desk, cancel(first))

    same = buy("A")
    assert race(lambda: send(desk, same), lambda: send(desk, same)) == ["accept"]
    other = buy("A")
    assert isinstance(race(lambda: send(desk, other), lambda: send(desk, other | {"member": "B"})), Conflict)
    late = buy("A")
    race(lambda: send(desk, late), lambda: kill_switch.set_switch(desk.member("A"), "Stop", desk.stamp, by_house=True))
    assert (stored(desk, late).status, drift()) == ("cancelled", [])

    monkeypatch.setattr(totals, "lock", lambda clearer_ids: None)  # the control: without the lock, both get in
    assert race(lambda: send(desk, buy("G")), lambda: send(desk, buy("T"))) == ["accept"]
    assert used(desk, "G")[0] == "200.00"


def test_after_concurrent_orders_and_trades_the_running_totals_equal_a_recount(live_desk):
    desk = live_desk
    desk.load(trading_limits="member,gross\nA,700\nG,900\nT,500", listings="symbol,risk_weight\nBBB,0.033333")
    sent, answers = [], Counter()

    def work(seed):
        dice = random.Random(seed)
        try:
            for step in range(12):
                terms = {"symbol": dice.choice(list(WEIGHTS)), "side": dice.choice(["buy", "sell"])}
                fresh = [buy(dice.choice("ABGT"), dice.randint(1, 99), "10.005", **terms) for _ in range(2)]
                answers.update(send(desk, *fresh))
                sent.extend(fresh)
                old, revision = dice.choice(sent[-8:]), step * 10 + seed + 1
                if step % 3 == 0:
                    sides = ["buyer", "seller"][:: 1 if old["side"] == "buy" else -1]
                    parties = {
                        sides[0]: old["member"],
                        f"{sides[0]}_order": old["order_id"],
                        sides[1]: dice.choice("AT"),
                    }
                    desk.trade(quantity=dice.randint(1, 60), symbol=old["symbol"], live=True, catch_up=False, **parties)
                else:
                    send(desk, cancel(old) if step % 3 == 1 else amend(old, revision, quantity=dice.randint(1, 99)))
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))

    assert answers["accept"] > 20
    assert answers["gross_limit"] > 0
    assert Order.objects.filter(filled__gt=0).exists()
    assert drift() == []
    for clearer in "AG":  # and a count that shares nothing with the product's
        gross = sum(
            amount * WEIGHTS[symbol]
            for side in ("buyer", "seller")
            for amount, symbol in Trade.objects.filter(**{f"{side}_clearer__code": clearer}).values_list(
                "amount", "instrument__symbol"
            )
        ) + sum(
            ((o.quantity - o.filled) * o.price).quantize(Decimal("0.01"), "ROUND_HALF_UP") * WEIGHTS[o.symbol]
            for o in Order.objects.filter(status="open", clearer__code=clearer)
        )
        assert Decimal(used(desk, clearer)[0]) == gross.quantize(Decimal("0.01"), "ROUND_CEILING")
