"""Random days of trades from a feed and deposits, checked after each against a plain model."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from clearinghouse.files.services import load_records
from clearinghouse.verification import verify
from margin.calls.models import MarginCall
from tests.support import model

CLEARERS = {"A": "A", "B": "B", "G": "G", "T": "G"}
ACCOUNTS = [(member, code) for member in CLEARERS for code in ("", "PLAIN", "DVP")]
RATES = {"AAA": "0.1", "BBB": "0.1"}
FLAGS = ("buyer_rejected", "seller_rejected", "seller_prevalidated")


def random_trade(random, day):
    return {
        "symbol": random.choice(list(RATES)),
        "day": day,
        "quantity": random.randint(1, 500),
        "price": Decimal(random.randint(9000, 11000)) / 1000,
        "buyer": random.choice(ACCOUNTS),
        "seller": random.choice(ACCOUNTS),
        **{flag: random.random() < 0.4 for flag in FLAGS},
    }


def as_row(trade, trade_id):
    row = {name: str(trade[name]) for name in ("symbol", "quantity", "price", *FLAGS)} | {"trade_id": trade_id}
    for side in ("buyer", "seller"):
        row[side], row[f"{side}_account"] = trade[side]
    return row


def margin_by_clearer(trades, closes):
    totals = Counter(dict.fromkeys(CLEARERS.values(), 0))
    dvp = {account for account in ACCOUNTS if account[1] == "DVP"}
    for (member, _), parts in model.margin_by_account(trades, closes, RATES, dvp).items():
        totals[CLEARERS[member]] += sum(parts)
    return dict(totals)


@pytest.mark.parametrize("seed", [1, 2])
def test_margin_calls_and_the_books_stay_right(desk, seed):
    random, trades, cash = Random(seed), [], Counter()
    desk.load(accounts="member,account,dvp\n" + "\n".join(f"{member},DVP,yes" for member in CLEARERS))

    def check(day=None):
        expected = margin_by_clearer(trades, closes)
        assert {code: Fraction(total) for code, total in desk.column("margin", "total_margin", day).items()} == expected
        short = {code for code, total in expected.items() if total > cash[code]}
        assert set(MarginCall.objects.open().values_list("member__code", flat=True)) == short
        suspended = {code for code, status in desk.column("members", "status").items() if status == "suspended"}
        assert suspended == {member for member, clearer in CLEARERS.items() if clearer in short}

    for day in range(6):
        today = desk.market.business_date
        closes = {symbol: Decimal(random.randint(900, 1100)) / 100 for symbol in RATES}
        desk.load(
            prices="date,symbol,close\n" + "\n".join(f"{today},{symbol},{close}" for symbol, close in closes.items())
        )
        for batch in range(4):
            new = [random_trade(random, day) for _ in range(random.randint(1, 6))]
            trades += new
            load_records(
                desk.market, "trades", [as_row(t, f"{day}-{batch}-{n}") for n, t in enumerate(new)], desk.stamp
            )
            desk.catch_up()
            check()
            payer = random.choice("ABG")
            cash[payer] += 1000
            desk.deposit(**{payer: 1000})
            check()
        desk.run_day()
        trades = [trade for trade in trades if trade["day"] > day - 2]
        check(today)
    assert MarginCall.objects.filter(status="met").exists()
    assert not any(verify().values())
