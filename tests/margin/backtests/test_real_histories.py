"""The public price histories load with options alone, and give the coverage that the docs state."""

import gzip
import re
from datetime import date
from pathlib import Path

import pytest

from clearinghouse.access import HOUSE
from clearinghouse.files.options import Options
from margin.backtests import queries, reports
from tests.support.desk import Desk

ROOT = Path(__file__).parents[3]
DATA = ROOT.parent / "shared" / "data"
HISTORIES = {
    "Dubai": ("prices/dubai/*.csv", {"Price": "close"}, None),
    "Dhaka": ("prices/dhaka/*.csv", {}, None),
    "Saudi": ("prices/saudi/*.csv", {"ticker": "symbol"}, 1),
    "Nepal, raw": ("prices/nepse-raw/*.csv", {"published_date": "date"}, None),
    "Nepal": ("nepse/prices.csv.gz", {}, 1),
}
"""The files, their `--map`, and the column of symbols. With none, a file is named after its symbol."""


def rows_in_the_docs(name):
    found = re.findall(rf"^\| {name} \|(.*)\|$", (ROOT / "docs" / "rates.md").read_text(), re.MULTILINE)
    return [[cell.strip(" *") for cell in row.split("|")] for row in found]


@pytest.mark.skipif(not DATA.is_dir(), reason="The public price histories are not beside the checkout.")
@pytest.mark.parametrize("name", HISTORIES)
def test_the_docs_state_the_coverage_that_a_history_gives(db, tmp_path, name):
    pattern, renames, column = HISTORIES[name]
    desk, left_out = Desk.open(tmp_path, day=date(2026, 9, 1)), 0
    for path in DATA.glob(pattern):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        symbols = {row.split(",")[column] for row in content.decode().splitlines()[1:]} if column else {path.stem}
        desk.load(instruments="\n".join(["symbol", *symbols]), catch_up=False)
        options = Options(renames, {} if column else {"symbol": path.stem}, leave_out_faulty=True)
        left_out += desk.load(prices=content, options=options, catch_up=False).left_out
    long, short = reports.sides(queries.Period(desk.market, days=queries.MOST_DAYS), HOUSE).to_dicts()
    tested = sum(side[zone] for side in (long, short) for zone in ("green", "yellow", "red"))
    coverage, _, source = rows_in_the_docs(name)
    assert coverage[1:] == [
        *(f"{count:,}" for count in (desk.market.instruments.count(), long["observations"], long["missing"])),
        *(f"{side['coverage']:.2%}" for side in (long, short)),
        f"{tested - long['green'] - short['green']} of {tested}",
        f"{long['clustered'] + short['clustered']} of {tested}",
    ]
    assert source[-1] == str(left_out)
