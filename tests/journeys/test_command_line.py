"""The installed command, in processes of its own."""

import json
import os
import stat
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from clearinghouse.runtime import postgres
from tests.support.installation import Installation

TRADES = 'No.,symbol,quantity,Rate,buyer\n1,AAA,"1,000",10,A'
OPTIONS = ["--market", "M", "--map", "No.=trade_id", "--map", "Rate=price", "--set", "seller=B"]


@pytest.fixture
def house(tmp_path):
    return Installation(tmp_path)


def test_a_day_is_cleared_with_no_worker_and_no_process_is_left(house):
    house.open_market()
    house.write("day.csv", TRADES)
    assert "Nothing was stored" in house.run("load", "trades", "day.csv", *OPTIONS, "--dry-run")
    assert house.run("load", "trades", "day.csv", *OPTIONS) == "day.csv: 1 added, 0 changed, 0 repeated and skipped.\n"
    assert "A,Made-up Member A,direct,,suspended" in house.run("report", "members", "--market", "M", "--format", "csv")
    for _ in range(2):
        assert house.run("run_day", "--market", "M", "--date", "2025-06-16").endswith("business date is 2025-06-17.\n")
    margin = json.loads(house.run("report", "margin", "--market", "M", "--date", "2025-06-16", "--format", "json"))
    assert [(row["member"], row["shortfall"]) for row in margin] == [("A", "950.00"), ("B", "0.00")]
    assert "999,000.00 withdrawn" in house.run("withdraw_cash", "B", "999000", "--market", "M", "--reference", "OUT")
    assert "DIFFERS" not in house.run("verify")
    assert house.processes() == []
    assert [stat.S_IMODE(path.stat().st_mode) & 0o066 for path in (house.home, house.home / "secret_key")] == [0, 0]

    server = postgres.EmbeddedPostgres(house.home.resolve())
    with (
        server.joined(),
        psycopg.connect(host=str(server.sockets), user=postgres.USER, dbname=postgres.DATABASE) as sql,
    ):
        assert (
            sql.execute("SELECT by FROM audit_entry WHERE action = 'trades.loaded'").fetchone()[0].startswith("system:")
        )
        sql.execute("UPDATE positions_position SET bought = bought + 1")
    differs = house.attempt("verify")
    assert (differs.returncode, "differ from their trades" in differs.stderr) == (1, True)


def test_refusals_exit_1_with_a_plain_message_and_commands_share_one_server(house):
    refusals = {
        "no market": ["run_day", "--market", "NOWHERE"],
        "is not a date": ["create_market", "X", "--rulebook", "dubai-clear", "--date", "soon"],
        "Cannot read the rulebook": ["create_market", "X", "--rulebook", "none.toml", "--date", "2025-06-16"],
        "required: --market": ["load", "trades", "day.csv"],
        "Choose from: allocation": ["report", "nothing", "--market", "M"],
        "not valid UTF-8": ["run_day", "--market", b"\xff"],
        "no user": ["create_token", "nobody"],
    }
    with ThreadPoolExecutor(len(refusals)) as pool:
        outcomes = list(pool.map(lambda arguments: house.attempt(*arguments), refusals.values()))
    for reason, done in zip(refusals, outcomes, strict=True):
        assert (done.returncode, done.stdout) == (1, "")
        assert reason in done.stderr
        assert "Traceback" not in done.stderr
    assert house.processes() == []


@pytest.mark.parametrize(
    ("variable", "value", "reason"),
    [
        ("DATABASE_URL", "sqlite:///x", "must look like postgresql://"),
        ("DATABASE_URL", "postgresql://x@%2Fnowhere/x", "The database failed"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, variable, value, reason):
    done = Installation(tmp_path, **{variable: value}).attempt("verify")
    assert (done.returncode, reason in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_a_missing_pango_says_how_to_install_it(tmp_path):
    house = Installation(tmp_path, PYTHONPATH=str(tmp_path))
    house.write("weasyprint.py", "raise OSError(\"cannot load library 'libpango-1.0-0'\")")
    done = house.attempt("demo")
    assert (done.returncode, "apt-get install libpango" in done.stderr) == (1, True)


def test_the_database_runs_where_user_namespaces_are_refused(tmp_path):
    house = Installation(tmp_path, PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    house.write("unshare", "#!/bin/sh\nexit 1").chmod(0o755)
    assert "Opened M" in house.run("create_market", "M", "--rulebook", "dubai-clear", "--date", "2025-06-16")
    assert stat.S_IMODE(house.home.stat().st_mode) == 0o700
    assert "member" in Installation(tmp_path).run("report", "members", "--market", "M")
    assert house.processes() == []
