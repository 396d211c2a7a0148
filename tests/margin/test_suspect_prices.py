from datetime import timedelta

import pytest

from clearinghouse.files.options import Options
from clearinghouse.staff.links import url_of
from margin.rates import suspects
from margin.rates.models import SuspectPrice
from tests.support.checks import refused, words_of
from tests.support.desk import MONDAY, Desk

FIRST = MONDAY - timedelta(30)


@pytest.fixture
def desk(db, tmp_path):
    desk = Desk.open(tmp_path, "market.holidays = []\nmargin.rates.stale_days = 3")
    desk.load(members="member,name\nA,Ay", instruments="symbol\nX\nY", catch_up=False)
    return desk


def load(desk, *closes, start=0, symbol="X", **options):
    """Closes on the days that follow one another from day `start`."""
    rows = [f"{FIRST + timedelta(day)},{symbol},{close}" for day, close in enumerate(closes, start)]
    return desk.load(prices="\n".join(["date,symbol,close", *rows]), catch_up=False, options=Options(**options))


def flags(status="open"):
    found = SuspectPrice.objects.filter(status=status).order_by("date", "pk")
    return [((flag.date - FIRST).days, flag.reason) for flag in found]


@pytest.mark.parametrize(
    ("closes", "expected"),
    [
        ([43, 66, 44, 45], [(1, "spike")]),
        ([43, "0.43", 44], [(1, "spike")]),
        ([100, 50, 51], [(1, "jump")]),
        ([100, 150, 120], [(1, "jump")]),
        ([100, 125, 100, 75], []),
        ([9, 10, 10, 10, 11], []),
        ([10, 10, 10, 10, 10, 10, 10, 10], [(3, "unchanged")]),
    ],
)
@pytest.mark.parametrize("daily", [False, True], ids=["at once", "day by day"])
def test_closes_get_the_same_flags_however_they_arrive(desk, closes, expected, daily):
    for start, part in enumerate([[close] for close in closes] if daily else [closes]):
        load(desk, *part, start=start)
    assert flags() == expected


def test_one_instruments_closes_say_nothing_of_anothers(desk):
    desk.load(prices="date,symbol,close\n2025-06-02,X,10\n2025-06-03,X,20\n2025-06-04,Y,10\n2025-06-05,Y,10.5")
    assert [(row["symbol"], row["reason"]) for row in desk.report("suspect_prices")] == [("X", "jump")]


def test_the_load_names_what_it_flags_and_a_correction_takes_the_flag_down(desk):
    assert load(desk, 43, 66, 44).warnings == ["Suspect closes were flagged to staff: X 2025-05-18 (spike)."]
    load(desk, "43.5", start=1)
    assert (flags(), flags("cleared")) == ([], [(1, "spike")])


def test_recording_the_split_explains_a_jump(desk):
    load(desk, 100, 50, 51)
    desk.load(corporate_actions="symbol,type,ex_date,new_shares,old_shares\nX,split,2025-05-18,2,1")
    assert flags() == []


def test_a_zero_that_is_left_out_is_flagged_until_its_close_comes(desk):
    load(desk, 10, 0, 11, leave_out_faulty=True)
    load(desk, 10, 0, 11, leave_out_faulty=True)
    assert flags() == [(1, "zero")]
    load(desk, "10.5", start=1)
    assert flags() == []


def test_closes_that_stop_coming_are_flagged_at_the_end_of_day(desk):
    desk.load(prices="date,symbol,close\n2025-06-11,X,10\n2025-06-12,Y,10")
    desk.run_day()
    assert [(row["symbol"], row["reason"]) for row in desk.report("suspect_prices")] == [("X", "absent")]
    desk.load(prices="date,symbol,close\n2025-06-17,X,10")
    assert flags() == []


def test_an_accepted_close_is_not_flagged_again(desk):
    load(desk, 100, 50)
    flag = SuspectPrice.objects.get()
    desk.act("risk", "accept-price", flag, note="A real crash")
    load(desk, 51, start=2)
    assert (flags(), flags("accepted")) == ([], [(1, "jump")])
    with refused("no longer flagged"):
        suspects.accept(flag, desk.stamp, note="Again")


def test_flags_are_for_staff_alone(desk):
    load(desk, 100, 50)
    for who, count in (("staff", 1), ("A", 0)):
        assert len(desk.api(who).get(desk.url("prices/suspect/?status=open")).json()["results"]) == count
        assert len(desk.api(who).get(desk.url("reports/suspect_prices/")).json()) == count


def test_staff_find_flags_on_the_home_page_and_the_instruments_and_accept_old_ones_together(desk):
    load(desk, 100, 50, 50, 100)
    staff, instrument = desk.browser("staff"), desk.market.instruments.get(symbol="X")
    assert "Suspect prices All 2" in words_of(staff.get("/admin/"))
    page = staff.get(url_of(instrument))
    assert "18 May 2025 X 100.00 50.00 Unexplained jump" in words_of(page)
    assert b"Suspect: 2 marked" in page.content
    assert b"Suspect" not in desk.browser("A").get(f"/portal/rates/{instrument.pk}/").content
    desk.act("staff", "accept-prices", desk.market, day="2025-05-19", note="Before our time")
    assert flags() == [(3, "jump")]
