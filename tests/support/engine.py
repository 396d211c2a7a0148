"""The engine's inputs from plain values. A party is a number, which stands for its member and each of its accounts."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import polars as pl
from hypothesis import strategies as st

from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.margin import MarginRules
from margin.engines import Inputs, calculate
from margin.engines.inputs import ACCOUNTS, AMENDMENTS, FLAGS, MEMBERS, trade_schema
from tests.support import model

US, OTHER = 1, 9
TODAY = 16
BASE = reading.read("dubai-clear").popitem()[1].margin.model_dump()


def june(day):
    return date(2025, 6, day)


def trade(buyer, seller, quantity, price, symbol=0, day=TODAY, due=TODAY + 2, **flags):
    terms = {"buyer": buyer, "seller": seller, "quantity": quantity, "price": Decimal(price), "symbol": symbol}
    return terms | {"day": day, "due": due} | dict.fromkeys(FLAGS, False) | flags


def buy(quantity, price=10, **terms):
    return trade(US, OTHER, quantity, price, **terms)


def sell(quantity, price=10, *, prevalidated=False, **terms):
    return trade(OTHER, US, quantity, price, seller_prevalidated=prevalidated, **terms)


def trade_frame(trades):
    rows = [
        {
            "id": number,
            "instrument_id": t["symbol"],
            "trade_date": june(t["day"]),
            "settlement_date": june(t["due"]),
            "quantity": t["quantity"],
            "amount": Decimal(int(model.half_up(t["quantity"] * Fraction(t["price"])) * 100)).scaleb(-2),
            **{
                f"{side}{part}_id": t.get(side + part, t[side])
                for side in ("buyer", "seller")
                for part in ("", "_clearer", "_account", "_position_account")
            },
            **{flag: t[flag] for flag in FLAGS},
        }
        for number, t in enumerate(trades)
    ]
    return pl.DataFrame(rows, trade_schema(2))


def inputs(trades, prices=(10,), rates=None, *, divisors=None, groups=None, dvp=(), foreign=(), members=None, **rules):
    """A symbol is a place in `prices`, and is named S0, S1 and so on. `members` has terms by party."""
    count = len(prices)
    instruments = pl.DataFrame(
        {
            "instrument_id": range(count),
            "symbol": [f"S{number}" for number in range(count)],
            "commodity": list(groups or (f"S{number}" for number in range(count)))[:count],
            "unit_value": pl.Series([price and Decimal(price) for price in prices], dtype=pl.Decimal(38, 14)),
            "rate": pl.Series(map(Decimal, rates or ["0.1"] * count), dtype=pl.Decimal(38, 6)),
            "divisor": divisors or [1] * count,
        }
    ).with_columns(
        price=(pl.col("unit_value") / pl.col("divisor")).cast(pl.Decimal(38, 8)),
        accrued=pl.lit(0, pl.Decimal(38, 8)),
        multiplier=pl.lit(1, pl.Decimal(38, 6)),
        price_source=pl.lit("close"),
        price_date=june(TODAY),
        price_stale=False,
        rate_source=pl.lit("override"),
    )
    parties = [
        {"member_id": n, "member": f"M{n}", "additional_margin": 0, "exempt": False} | (members or {}).get(n, {})
        for n in range(1, 10)
    ]
    return Inputs(
        day=june(TODAY),
        next_day=june(TODAY + 1),
        places=2,
        rules=MarginRules.model_validate(BASE | rules),
        trades=trade_frame(trades).lazy(),
        amendments=pl.DataFrame(schema=AMENDMENTS),
        instruments=instruments,
        accounts=pl.DataFrame([(n, n in dvp, n in foreign) for n in {*dvp, *foreign}], ACCOUNTS, orient="row"),
        members=pl.DataFrame(parties, MEMBERS),
    )


def totals(given):
    return dict(calculate(given).accounts.select("account_id", "total_margin").rows())


def shares(places=6):
    return st.decimals(0, 1, places=places)


def rising(bounds, rates):
    """Tiers."""
    return st.dictionaries(bounds, rates, min_size=1, max_size=4).map(lambda tiers: sorted(tiers.items()))


parties = st.integers(1, 3)


def trades(prices, symbols=2):
    one = st.builds(
        trade,
        parties,
        parties,
        st.integers(1, 10**7) | st.integers(1, 3),
        prices,
        st.integers(0, symbols - 1),
        st.integers(TODAY - 1, TODAY),
        st.integers(TODAY, TODAY + 3),
        **dict.fromkeys(FLAGS, st.booleans()),
    )
    return st.lists(one, min_size=1, max_size=14)
