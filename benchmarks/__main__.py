"""Load and clear a generated day through the real commands, beside the floor on the same server."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psycopg

from benchmarks import floor, market
from clearinghouse.runtime import postgres

# A child's peak memory starts from its parent's, so a small process stands between us and the command.
METER = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


def command(home: Path, *arguments: object) -> Cost:
    outside = ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL")
    environment = {name: value for name, value in os.environ.items() if name not in outside}
    program = [sys.executable, "-c", METER, sys.executable, "-m", "clearinghouse", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(program, env={**environment, "CLEARINGHOUSE_HOME": str(home)}, capture_output=True, text=True)
    if done.returncode or "Warning" in done.stderr:
        sys.exit(f"{arguments[0]} failed:\n{done.stderr}")
    return Cost(time.perf_counter() - started, int(done.stdout) * (1 if sys.platform == "darwin" else 1024))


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
    return _row(f"{trades:,}", *seconds, f"{ratio:.1f}×", f"{peak:.2f} GB")


def _row(*cells: str) -> str:
    return "".join(f"{cell:>13}" for cell in cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 1_000_000], metavar="TRADES")
    sizes = parser.parse_args().sizes
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, embedded PostgreSQL")
    print(_row("trades", "load trades", "run_day", "floor: COPY", "floor: SQL", "to the floor", "peak memory"))
    for trades in sizes:
        print(measure(trades), flush=True)


if __name__ == "__main__":
    main()
