"""Scenario margin alone, on generated portfolios: `python -m benchmarks.scenario [PORTFOLIOS]`."""

import sys
import time
from datetime import timedelta

import numpy as np
import polars as pl

from benchmarks.market import DAY, MEMBERS, SYMBOLS
from clearinghouse import exact
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.margin import ScanRules
from clearinghouse.money import MULTIPLIER_PLACES, RATE_PLACES, VALUE_PLACES
from margin import engines
from margin.engines.inputs import ACCOUNTS, AMENDMENTS, SIDES, trade_schema
from margin.engines.inputs import MEMBERS as TERMS

LEGS = 10
COMMODITIES = 40


def generate(portfolios: int) -> engines.Inputs:
    """Ten legs each, over three settlement dates. A chain of 20 spreads joins the commodities."""
    random, count = np.random.default_rng(portfolios), portfolios * LEGS // len(SIDES)
    prices = random.uniform(5, 200, SYMBOLS).round(2)
    instruments = pl.DataFrame({"instrument_id": np.arange(SYMBOLS)}).with_columns(
        symbol=pl.format("S{}", "instrument_id"),
        commodity=pl.format("C{}", pl.col("instrument_id") % COMMODITIES),
        unit_value=pl.Series(prices).cast(exact.decimal(2)).cast(exact.decimal(VALUE_PLACES)),
        rate=pl.Series(random.uniform(0.02, 0.2, SYMBOLS).round(4)).cast(exact.decimal(RATE_PLACES)),
        multiplier=pl.lit(1, exact.decimal(MULTIPLIER_PLACES)),
        divisor=pl.lit(1, pl.Int64),
    )
    symbol, quantity = random.integers(0, SYMBOLS, count), random.integers(1, 2000, count)
    trades = pl.DataFrame(
        {
            "instrument_id": symbol,
            "trade_date": DAY,
            "settlement_date": np.datetime64(DAY) + random.integers(0, 3, count),
            "quantity": quantity,
            "amount": (quantity * prices[symbol] * random.normal(1, 0.01, count)).round(2),
        }
    )
    for side in SIDES:
        account = pl.Series(random.permutation(count) % portfolios)
        trades = trades.with_columns(
            **{f"{side}{part}_id": account for part in ("_account", "_position_account")},
            **{f"{side}{part}_id": account % MEMBERS for part in ("", "_clearer")},
        )
    spreads = [{"legs": [f"C{2 * n + 2}", f"C{2 * n + 1}", f"C{2 * n}"], "gain_allowance": "0.5"} for n in range(20)]
    rules = reading.read("muqassa").popitem()[1].margin
    empty = engines.Inputs(
        day=DAY,
        next_day=DAY + timedelta(days=1),
        places=2,
        rules=rules.model_copy(
            update={"scan": ScanRules.model_validate(rules.scan.model_dump() | {"spreads": spreads})}
        ),
        trades=pl.LazyFrame(schema=trade_schema(2)),
        amendments=pl.DataFrame(schema=AMENDMENTS),
        instruments=instruments,
        accounts=pl.DataFrame(schema=ACCOUNTS),
        members=pl.DataFrame(schema=TERMS),
    )
    return empty.with_trades(trades)


def main() -> None:
    inputs = generate(int(sys.argv[1]) if sys.argv[1:] else 100_000)
    for _ in range(3):
        started = time.perf_counter()
        accounts = engines.calculate(inputs).accounts
        print(f"{accounts.height:,} portfolios of {LEGS} legs in {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
