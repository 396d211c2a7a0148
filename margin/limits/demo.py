"""The demo's orders and limits, on its last morning."""

from datetime import time
from decimal import Decimal
from typing import Any

import polars as pl

from clearinghouse.demo.stage import CAP, EVERY_MARKET, MAIN, SCAN, TIERS, Stage, scene
from margin.limits.orders import messages, services
from margin.limits.services import kill_switch
from members.demo import MEMBERS, account_code
from members.users.demo import MAKER, approve, ask

SYMBOLS = ["BANKA", "PORTS", "TELECOM", "POWER", "INDEX", "AIRWAY"]
GROSS_LIMITS = {
    "ALPHA": 9_000_000,
    "KILO": 1_500_000,
    "LIMA": 1_000_000,
    "BRAVO": 9_000_000,
    "TANGO": 2_000_000,
    "DELTA": 2_500_000,
    "ECHO": 4_000_000,
    "GOLF": 1_200_000,
    "HOTEL": 800_000,
}
FOREIGNER, FROZEN = "DEL00000004", "GOL00000013"


@scene(time(9, 45), markets=[MAIN, SCAN])
def set_limits(stage: Stage) -> None:
    if not stage.days_left:
        stage.load(
            trading_limits=[
                {"member": code, "gross": gross, "net_buy": gross * 3 // 5, "net_sell": gross * 3 // 5}
                for code, gross in GROSS_LIMITS.items()
            ]
        )


@scene(time(9, 50), markets=[SCAN])
def list_and_restrict(stage: Stage) -> None:
    if not stage.days_left:
        listings = [
            {"symbol": "BANKA", "short_selling": True, "risk_weight": 0.05},
            {"symbol": "HOTELS", "foreign_restricted": True},
            {"symbol": "CEMENT", "suspended": True},
        ]
        stage.load(
            accounts=[{"member": "DELTA", "account": FOREIGNER, "foreign": True}],
            listings=listings,
            account_restrictions=[{"account": FROZEN, "note": "A made-up court order"}],
            trading_account_statuses=[{"member": "HOTEL", "trading_account": "MARKET-MAKER", "active": False}],
        )


@scene(time(14, 30), markets=[CAP])
def roll_over_less(stage: Stage) -> None:
    if stage.days_left == 1:
        member, reason = stage.market.members.get(code="DELTA"), "Its last two settlements were paid late."
        ask(stage, MAKER, "reduce-roll-over", member, amount=3_500_000, reason=reason)
        approve(stage)


@scene(time(10, 50), markets=[*EVERY_MARKET, CAP])
def fill_the_book(stage: Stage) -> None:
    """Every member rests a few orders. One of ALPHA's is raised and then partly filled, and another is cancelled."""
    if not stage.days_left:
        book = [
            _order(stage, member, number, "sell" if number % 3 == 2 else "buy", symbol, 40_000 * (1 + number % 4))
            for member in MEMBERS
            for number, symbol in enumerate(SYMBOLS, 1)
        ]
        first, second = book[:2]
        raised = {"action": "amend", "order_id": first["order_id"], "revision": 1, "quantity": first["quantity"] * 2}
        _send(stage, *book, raised, {"action": "cancel", "order_id": second["order_id"]})
        stage.load(trades=[_trade(first, "BRAVO")])


@scene(time(11, 5), markets=[MAIN, SCAN])
def pass_a_limit(stage: Stage) -> None:
    """KILO asks for more than its share. LIMA's system runs away, and its clearer stops it."""
    if not stage.days_left:
        runaway = [_order(stage, "LIMA", number, "buy", "REALTY", 90_000) for number in range(10, 30)]
        _send(stage, _order(stage, "KILO", 10, "buy", "REALTY", 40_000_000), *runaway)
        lima = stage.market.members.get(code="LIMA")
        kill_switch.set_switch(
            lima, "Its system is sending the same order again and again.", stage.stamp, by_house=False
        )
        _send(stage, _order(stage, "LIMA", 30, "buy", "REALTY", 90_000))


@scene(time(11, 10), markets=[SCAN])
def fail_each_check(stage: Stage) -> None:
    if not stage.days_left:
        _send(
            stage,
            _order(stage, "DELTA", 10, "buy", "HOTELS", 50_000, account=FOREIGNER),
            _order(stage, "GOLF", 10, "sell", "FOODS", 50_000, account=FROZEN),
            _order(stage, "HOTEL", 10, "buy", "FOODS", 50_000, trading_account="MARKET-MAKER"),
            _order(stage, "BRAVO", 10, "buy", "CEMENT", 50_000),
            _order(stage, "BRAVO", 11, "sell", "PORTS", 50_000, short=True),
            _order(stage, "TANGO", 10, "buy", "PORTS", 50_000, price="999"),
        )


@scene(time(11, 10), markets=[TIERS])
def outrun_a_deposit(stage: Stage) -> None:
    """GOLF's first large order is covered. Its second would not be."""
    if not stage.days_left:
        _send(stage, *(_order(stage, "GOLF", number, "buy", "BANKA", 55_000_000) for number in (10, 11)))


@scene(time(11, 15), markets=[CAP])
def breach_a_cap(stage: Stage) -> None:
    """GOLF buys more than its cap, and loses its other buy orders. DELTA comes near to its own."""
    if not stage.days_left:
        large = [_order(stage, code, 10, "buy", "BANKB", 3_100_000) for code in ("GOLF", "DELTA")]
        _send(stage, *large)
        stage.load(trades=[_trade(order, "BRAVO") for order in large])
        _send(
            stage, _order(stage, "GOLF", 11, "buy", "POWER", 20_000), _order(stage, "GOLF", 12, "sell", "POWER", 20_000)
        )
        top_up = {"reference": "SAMPLE-1", "member": "GOLF", "type": "cash", "amount": 2_000_000}
        stage.samples[f"sample-collateral-{CAP}.csv"] = pl.DataFrame([top_up])


def _order(stage: Stage, member: str, number: int, side: str, symbol: str, amount: int, **more: Any) -> dict[str, Any]:
    """At the previous close."""
    price = stage.prices.filter(pl.col("date") < stage.day, symbol=symbol)["close"][-1]
    return {
        "order_id": f"{stage.day:%y%m%d}-{member}-{number}",
        "member": member,
        "symbol": symbol,
        "side": side,
        "quantity": int(amount / price) // 100 * 100,
        "price": Decimal(str(price)),
        "trading_account": "CLIENT-GROSS",
        "account": f"{member[:3]}00000007" if stage.code == SCAN else account_code(member, 7),
        **more,
    }


def _trade(order: dict[str, Any], seller: str) -> dict[str, Any]:
    return {
        "trade_id": f"{order['order_id']}-FILL",
        **{name: str(order[name]) for name in ("symbol", "quantity", "price")},
        "buyer": order["member"],
        "buyer_account": order["account"],
        "buyer_order": order["order_id"],
        "seller": seller,
        "seller_prevalidated": True,
    }


def _send(stage: Stage, *rows: dict[str, Any]) -> None:
    services.answer(stage.market, messages.read(list(rows)), stage.stamp)
