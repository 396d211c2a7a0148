import pytest

from clearinghouse.audit.models import Entry
from clearinghouse.errors import Conflict
from clearinghouse.files.disk import read_folder
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options, parse_constants, parse_renames
from clearinghouse.jobs.models import Job
from settlement.trades.models import Trade
from tests.support.checks import refused

HEADER = "trade_id,symbol,quantity,price,buyer,seller"
GOOD = f"{HEADER}\n1,AAA,100,10,A,B\n"


def counts():
    return [model.objects.count() for model in (Trade, Load, Entry, Job)]


def test_a_refusal_gives_row_column_value_and_remedy(desk):
    with refused() as caught:
        desk.load(trades=f"{GOOD}\n2,AAA,five,10,A,B")
    [fault] = caught.value.faults
    assert (fault.row, fault.column, fault.value) == (4, "quantity", "five")
    assert "whole number" in fault.remedy


def test_a_refusal_lists_the_first_twenty_faults_and_the_total(desk):
    rows = [f"{n},{'ZZZ' if n % 2 else 'AAA'},{1 if n % 2 else -1},10,A,B" for n in range(50)]
    with refused("Found 50 faults. The first 20") as caught:
        desk.load(trades="\n".join([HEADER, *rows]))
    assert [fault.row for fault in caught.value.faults] == list(range(2, 22))


def test_one_bad_file_keeps_a_whole_folder_out(desk):
    before = counts()
    with refused("NOBODY"):
        desk.load(members="member,name\nX,Ex", trades=f"{GOOD}2,AAA,1,10,X,NOBODY")
    assert counts() == before
    assert not desk.market.members.filter(code="X").exists()


def test_a_dry_run_reports_and_stores_nothing(desk):
    before = counts()
    assert desk.load(trades=GOOD, dry_run=True).added == 1
    assert counts() == before


def test_repeats_are_counted_and_skipped(desk):
    desk.load(trades=GOOD)
    load = desk.load(trades=f"{HEADER}\n1,AAA,100.0,10.00,A,B\n2,AAA,1,10,A,B\n2,AAA,1,10,A,B")
    assert (load.added, load.repeated, Trade.objects.count()) == (1, 2, 2)


def test_yesterdays_file_is_still_a_repeat(desk):
    desk.load(trades=GOOD)
    desk.run_day(3)
    assert desk.load(trades=GOOD).summary == "0 added, 0 changed, 1 repeated and skipped"


def test_other_content_under_a_stored_id_is_a_conflict(desk):
    desk.load(trades=GOOD)
    with refused("different quantity", kind=Conflict):
        desk.load(trades=GOOD.replace("100", "101"))


def test_other_content_under_an_earlier_rows_id_is_refused(desk):
    with refused("row 3", "Row 2 has the same trade_id"):
        desk.load(trades=f"{GOOD}1,AAA,101,10,A,B")


def test_a_file_of_headers_alone_loads_nothing(desk):
    assert desk.load(trades=HEADER).added == 0


def test_columns_are_mapped_set_and_ignored(desk):
    options = Options(parse_renames(["No.=trade_id", "Rate=price"]), parse_constants(["symbol=AAA"]))
    load = desk.load(trades="No.,quantity,Rate,price,buyer,seller,Note\n1,5,10,99,A,B,x", options=options)
    assert load.warnings == ["Ignored columns: price, Note."]
    assert (Trade.objects.get().instrument.symbol, Trade.objects.get().price) == ("AAA", 10)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (Options(renames={"Rate": "price"}), "no such header"),
        (Options(renames={"price": "cost"}), 'names "cost"'),
        (Options(constants={"price": "11"}), "would overwrite"),
        (Options(encoding="klingon"), "not an encoding"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(desk, options, reason):
    with refused(reason):
        desk.load(trades=GOOD, options=options)


def test_a_folder_gives_the_files_named_after_kinds(tmp_path):
    for name in ("members.csv", "Prices.CSV.gz", "notes.txt"):
        (tmp_path / name).touch()
    files, others = read_folder(tmp_path, Options())
    assert ({file.kind for file in files}, others) == ({"members", "prices"}, ["notes.txt"])
    (tmp_path / "members.xlsx").touch()
    with refused("both members.csv and members.xlsx"):
        read_folder(tmp_path, Options())
