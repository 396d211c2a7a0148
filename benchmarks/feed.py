"""Trades through the API of a running server: in batches, and one at a time until margin is current."""

import argparse
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection

import polars as pl

from benchmarks import house
from benchmarks.commands import row

BATCH = 10_000
WARM_UP = 5


@dataclass(frozen=True)
class Feed:
    bench: house.House
    connection: HTTPConnection
    headers: dict[str, str]
    trades: pl.DataFrame

    def post(self, body: str) -> None:
        self.connection.close()  # the server drops one that has been idle
        self.connection.request("POST", "/api/v1/markets/BENCH/trades/", body, self.headers)
        answer = self.connection.getresponse()
        content = answer.read()
        if answer.status != 201:
            sys.exit(f"The server answered {answer.status}: {content[:500].decode()}")

    def wait_for_margin(self) -> None:
        while self.bench.sql.execute("SELECT 1 FROM collateral_stalemark LIMIT 1").fetchall():
            time.sleep(0.005)

    def time_one(self, number: int) -> float:
        """The seconds from posting one more trade until its margin is current."""
        body = self.trades[number].with_columns(trade_id=pl.lit(f"LIVE-{number}")).write_json()
        started = time.perf_counter()
        self.post(body)
        self.wait_for_margin()
        return time.perf_counter() - started


@contextmanager
def opened(model: str, trades: int) -> Iterator[house.House]:
    with house.generated(trades) as bench:
        bench.limit_trading()
        bench.open(house.MODELS[model])
        yield bench


@contextmanager
def feeding(bench: house.House) -> Iterator[Feed]:
    headers = bench.feed_headers()
    with bench.serving() as connection:
        yield Feed(bench, connection, headers, pl.read_csv(bench.home / "trades.csv", infer_schema=False))


def in_batches(model: str, trades: int, count: int) -> None:
    with opened(model, trades) as bench:
        loaded = bench.load_trades().seconds
    with opened(model, trades) as bench, feeding(bench) as feed:
        bodies = [batch.write_json() for batch in feed.trades.iter_slices(BATCH)]
        started = time.perf_counter()
        for body in bodies:
            feed.post(body)
        answered = time.perf_counter() - started
        feed.wait_for_margin()
        margined = time.perf_counter() - started
        one_more = statistics.median([feed.time_one(number) for number in range(WARM_UP + count)][WARM_UP:])
    print(row("trades", "load trades", "all answered", "all margined", "to the load", "a second", "one more"))
    seconds = (f"{value:.1f} s" for value in (loaded, answered, margined))
    figures = (f"{margined / loaded:.1f}×", f"{trades / margined:,.0f}", f"{one_more * 1000:.0f} ms")
    print(row(f"{trades:,}", *seconds, *figures), flush=True)


def one_at_a_time(model: str, sizes: list[int], count: int) -> None:
    """The servers take turns, so that whatever else the machine does falls on all alike."""
    seconds, feeds = defaultdict(list), {}
    with ExitStack() as stack:
        for trades in sizes:
            bench = stack.enter_context(opened(model, trades))
            bench.load_trades()
            feeds[trades] = stack.enter_context(feeding(bench))
        for number in range(WARM_UP + count):
            for trades, feed in feeds.items():
                seconds[trades].append(feed.time_one(number))
    medians = [statistics.median(seconds[trades][WARM_UP:]) for trades in sizes]
    print(row("open trades", "to margin", "to the first"))
    for trades, median in zip(sizes, medians, strict=True):
        print(row(f"{trades:,}", f"{median * 1000:.0f} ms", f"{median / medians[0]:.2f}×"), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[10_000, 1_000_000], metavar="TRADES")
    parser.add_argument("--model", choices=house.MODELS, default="client", help="default: %(default)s")
    parser.add_argument("--requests", type=int, default=50, help="single trades to time (default: %(default)s)")
    given = parser.parse_args()
    in_batches(given.model, given.sizes[-1], given.requests)
    one_at_a_time(given.model, given.sizes, given.requests)


if __name__ == "__main__":
    main()
