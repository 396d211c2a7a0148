"""The real commands, run in a home of their own."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts from its parent's, so a small process stands between us and the command.
METER = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    output: list[str]


def environment(home: Path) -> dict[str, str]:
    outside = ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL")
    return {name: value for name, value in os.environ.items() if name not in outside} | {
        "CLEARINGHOUSE_HOME": str(home)
    }


def command(home: Path, *arguments: object) -> Cost:
    program = [sys.executable, "-c", METER, sys.executable, "-m", "clearinghouse", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(program, env=environment(home), capture_output=True, text=True)
    if done.returncode or "Warning" in done.stderr:
        sys.exit(f"{arguments[0]} failed:\n{done.stderr}")
    *output, peak = done.stdout.splitlines()
    return Cost(time.perf_counter() - started, int(peak) * (1 if sys.platform == "darwin" else 1024), output)


def row(*cells: str) -> str:
    return "".join(f"{cell:>13}" for cell in cells)
