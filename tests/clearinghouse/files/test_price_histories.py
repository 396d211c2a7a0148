"""Histories as vendors give them: long decimals, and rows that cannot be used."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from clearinghouse.files.models import Load
from clearinghouse.files.options import Options
from clearinghouse.markets.models import Price
from settlement.trades.models import Trade
from tests.support.checks import refused

LENIENT = Options(leave_out_faulty=True)
FAULTY = """date,symbol,close,low
2025-06-02,AAA,10,
2025-06-03,AAA,0,
2025-06-04,AAA,nan,
2025-06-05,AAA,11,
2025-06-05,AAA,12,
2025-06-06,AAA,10,
2025-06-06,AAA,10,
2025-06-09,ZZZ,10,
2025-06-16,AAA,9,9.5
"""


def closes():
    return {price.date.day: price.close for price in Price.objects.filter(instrument__symbol="AAA")}


@pytest.mark.parametrize(
    ("written", "kept"),
    [("10.123456785", "10.12345679"), ("10.1234567849999999", "10.12345678"), ("9.9999999999999", "10.00000000")],
)
@pytest.mark.parametrize("mark", ".,")
def test_a_close_with_long_decimals_is_rounded_half_up_with_a_notice(desk, written, kept, mark):
    written = written.replace(".", mark)
    file = f"date;symbol;close\n2025-06-12;AAA;10{mark}1000000000000\n2025-06-13;AAA;{written}"
    notice = f"Values of close rounded half up to 8 decimals: 1. The first is in row 3, where {written} became {kept}."
    assert desk.load(prices=file, catch_up=False).warnings == [notice]
    assert closes()[13] == Decimal(kept)
    assert desk.load(prices=file, catch_up=False).repeated == 2


def test_a_close_that_would_round_to_zero_is_refused(desk):
    with refused("above zero"):
        desk.load(prices="date,symbol,close\n2025-06-13,AAA,0.000000001")


def test_faulty_rows_refuse_the_file_and_the_refusal_names_the_option(desk):
    with refused("--leave-out-faulty", "Found 5 faults"):
        desk.load(prices=FAULTY)
    assert closes() == {16: 10}


def test_with_the_option_each_faulty_row_is_named_and_neither_of_two_that_differ_is_chosen(desk):
    load = desk.load(prices=FAULTY, options=LENIENT)
    assert closes() == {2: 10, 6: 10, 16: 10}
    assert load.summary == "2 added, 0 changed, 1 repeated and skipped, 6 faulty and left out"
    assert load.warnings[0] == "Faulty rows were left out: 3, 4, 5, 6, 9, 10."
    assert load.warnings[2].startswith('Left out row 4, column close, value "nan"')
    assert not any("were changed" in warning for warning in load.warnings)


@pytest.mark.parametrize(
    ("row", "reason"), [("2025-06-02,ZZZ,1", "No instrument"), ("05/06/2025,AAA,1", "--date-order")]
)
def test_the_option_does_not_hide_a_fault_of_the_whole_file(desk, row, reason):
    with refused(reason):
        desk.load(prices=f"date,symbol,close\n{row}", options=LENIENT)


def test_a_trade_is_never_left_out(desk, tmp_path):
    trades = "trade_id,symbol,quantity,price,buyer,seller\n1,AAA,1,10,A,B\n"
    with refused("No row of trades is ever left out"):
        desk.load(trades=trades, options=LENIENT)
    (tmp_path / "prices.csv").write_text(FAULTY)
    (tmp_path / "trades.csv").write_text(f"{trades}2,AAA,0,10,A,B")
    with refused("trades.csv is refused", "row 3"):
        call_command("load_folder", tmp_path, "--market", desk.code, "--leave-out-faulty")
    (tmp_path / "trades.csv").write_text(trades)
    call_command("load_folder", tmp_path, "--market", desk.code, "--leave-out-faulty")
    assert (Trade.objects.count(), len(closes())) == (1, 3)


def test_a_checker_sees_which_rows_an_upload_leaves_out(desk):
    file = SimpleUploadedFile("history.csv", FAULTY.encode())
    desk.act("staff", "upload-file", desk.market, kind="prices", file=file, leave_out_faulty="on")
    desk.catch_up()
    assert b"left out: 3, 4, 5, 6, 9, 10" in desk.act("staff", "load-file", Load.objects.latest("pk")).content
    desk.approve()
    assert closes() == {2: 10, 6: 10, 16: 10}
