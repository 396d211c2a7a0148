from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from django.db import DataError, transaction

from clearinghouse import frames
from clearinghouse.markets.models import Instrument, Price
from members.models import InvestorAccount

AWKWARD = ['a"b', "a\\b", "a\\", "a,b", "{a}", "NULL", " a ", "", "a\nb", "%s", "'; --", "سوق"]
KEY = ["member_id", "code"]


def accounts(desk, codes, member="A"):
    common = {"member_id": desk.member(member).pk, "capacity": pl.lit("client"), "dvp": False, "foreign": True}
    return pl.DataFrame({"code": codes}, {"code": pl.String}).with_columns(**common, segregated_in_id=None)


def codes(rows):
    return sorted(rows.values_list("code", flat=True))


def test_text_is_stored_and_found_as_it_was_given(desk):
    frames.upsert(InvestorAccount, accounts(desk, AWKWARD), key=KEY)
    frames.upsert(InvestorAccount, accounts(desk, ["a"]), key=KEY)
    stored = InvestorAccount.objects.filter(member__code="A", foreign=True, dvp=False, segregated_in=None)
    assert codes(stored) == sorted([*AWKWARD, "a"])
    assert codes(frames.matching(stored, accounts(desk, AWKWARD).select(KEY))) == sorted(AWKWARD)
    assert codes(stored.filter(code__among=pl.Series(AWKWARD))) == sorted(AWKWARD)


def test_a_row_matches_on_all_of_its_columns_together(desk):
    for member in "AB":
        frames.upsert(InvestorAccount, accounts(desk, ["X", "Y", "NULL"], member), key=KEY)
    named = pl.concat([accounts(desk, ["X", None], "A"), accounts(desk, ["Y"], "B")]).select(KEY)
    found = frames.matching(InvestorAccount.objects.all(), named).values_list("member__code", "code")
    assert sorted(found) == [("A", "X"), ("B", "Y")]
    assert not frames.matching(InvestorAccount.objects.all(), named.clear()).exists()


def test_text_that_is_too_long_is_refused_and_matches_nothing(desk):
    longest = "X" * InvestorAccount._meta.get_field("code").max_length
    frames.upsert(InvestorAccount, accounts(desk, [longest]), key=KEY)
    too_long = accounts(desk, [longest + "Y"])
    assert not frames.matching(InvestorAccount.objects.all(), too_long.select(KEY)).exists()
    with pytest.raises(DataError, match="too long"), transaction.atomic():
        frames.upsert(InvestorAccount, too_long, key=KEY)


def test_a_stored_row_accumulates_exactly(desk):
    price = Price.objects.filter(instrument=Instrument.objects.get(symbol="AAA")).latest("date")
    stored = {field.column: getattr(price, field.attname) for field in Price._meta.fields if not field.primary_key}
    row = pl.DataFrame([stored | {"date": date(2030, 1, 2), "close": Decimal("99999999999.00000001")}])
    for _ in range(2):
        frames.upsert(Price, row, key=["instrument_id", "date"], add=["close"])
    assert Price.objects.get(date="2030-01-02").close == Decimal("199999999998.00000002")
