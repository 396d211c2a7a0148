"""Orders as the exchange would send them. By default each is for 100 AAA at 10, and so is worth 1,000."""

import tempfile
from pathlib import Path

from clearinghouse.feed.models import Event
from clearinghouse.markets import services as markets
from clearinghouse.markets.rulebook import reading
from clearinghouse.verification import checks
from margin.limits.orders import messages, services
from tests.support.desk import MONDAY, Desk, numbers
from tests.support.presets import SAME_DAYS


def buy(member="A", quantity=100, price="10", **more):
    terms = {"member": member, "symbol": "AAA", "side": "buy", "quantity": quantity, "price": price}
    return {"order_id": f"O{next(numbers)}", **terms, **more}


def sell(member="A", quantity=100, price="10", **more):
    return buy(member, quantity, price, side="sell", **more)


def amend(order, revision, **terms):
    return {"action": "amend", "order_id": order["order_id"], "revision": revision, **terms}


def cancel(order, action="cancel"):
    return {"action": action, "order_id": order["order_id"]}


def send(desk, *rows):
    """In one batch. Each answer is its reason, or `accept`."""
    answers = services.answer(desk.market, messages.read(list(rows)), desk.stamp)
    return [str(answer.reason) or "accept" for answer in answers]


def stored(desk, order):
    return desk.market.orders.get(order_id=order["order_id"])


def used(desk, member="A", level="house", day=None):
    """Gross, net buy and net sell."""
    [row] = [row for row in desk.report("limit_use", day) if (row["member"], row["level"]) == (member, level)]
    return [row[f"{kind}_used"] for kind in ("gross", "net_buy", "net_sell")]


def events(*kinds):
    return [(event.kind, event.data) for event in Event.objects.filter(kind__in=kinds).order_by("pk")]


def open_beside(desk, code, preset, more=""):
    """A second market for a module's `prepare`, so that its tests share one set-up."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rulebook.toml")
        path.write_text(f'extends = "{preset}"\n{SAME_DAYS}\n{more}')
        markets.create_market(code, reading.read(str(path)), MONDAY, desk.stamp)
    return Desk(code).with_members()


def drift():
    return list(checks["running totals against trades and orders"].differences())
