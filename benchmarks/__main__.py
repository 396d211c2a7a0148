"""Load and clear a generated day through the real commands, beside the floor on the same server."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

import psycopg

from benchmarks import floor, market
from benchmarks.commands import command, row
from clearinghouse.runtime import postgres


def measure(trades: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve()
        market.write(home, trades)
        server = postgres.EmbeddedPostgres(home)
        with (
            server.joined(),
            psycopg.connect(
                host=str(server.sockets), user=postgres.USER, dbname=postgres.DATABASE, autocommit=True
            ) as sql,
        ):
            command(home, "create_market", "BENCH", "--rulebook", "dubai-clear", "--date", market.DAY)
            command(home, "load_folder", home / "opening", "--market", "BENCH")
            sql.execute("CHECKPOINT")
            copy, net = floor.seconds(sql, home / "trades.csv")
            sql.execute("CHECKPOINT")
            load = command(home, "load", "trades", home / "trades.csv", "--market", "BENCH")
            day = command(home, "run_day", "--market", "BENCH")
            command(home, "verify")
    peak = max(load.peak_bytes, day.peak_bytes) / 1e9
    ratio = (load.seconds + day.seconds) / (copy + net)
    seconds = [f"{value:.1f} s" for value in (load.seconds, day.seconds, copy, net)]
    return row(f"{trades:,}", *seconds, f"{ratio:.1f}×", f"{peak:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 1_000_000], metavar="TRADES")
    sizes = parser.parse_args().sizes
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, embedded PostgreSQL")
    print(row("trades", "load trades", "run_day", "floor: COPY", "floor: SQL", "to the floor", "peak memory"))
    for trades in sizes:
        print(measure(trades), flush=True)


if __name__ == "__main__":
    main()
