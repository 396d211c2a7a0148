import csv
import io

import pytest

from clearinghouse import blobs
from clearinghouse.documents.models import Document
from clearinghouse.documents.services import rendered
from tests.support.checks import words_of_pdf
from tests.support.desk import MONDAY


@pytest.fixture
def desk(desk):
    desk.deposit(G=1000)
    desk.trade("T", "A", 100, 11, trade_id="1")
    desk.trade("B", "G", 30, 10, trade_id="2")
    desk.run_day()
    return desk


def part(member, name, day=MONDAY):
    statement = Document.objects.get(kind="daily_statement", member__code=member, business_date=day)
    content = blobs.get(rendered(statement, name).sha256)
    return words_of_pdf(content) if name == "pdf" else list(csv.DictReader(io.StringIO(content.decode())))


def test_a_clearers_statement_covers_its_trading_members(desk):
    text = part("G", "pdf")
    for line in (
        "G 1 30.00 0.00 0.00 30.00",
        "T 1 100.00 100.00 0.00 200.00",
        "230.00 0.00 1,000.00 770.00 0.00",
        "Margin AED 0.00 1,000.00 1,000.00",
        "T 18 Jun 2025 1,100.00 0.00 -1,100.00",
    ):
        assert line in text


def test_a_trading_members_statement_has_nothing_of_its_clearers(desk):
    text = part("T", "pdf")
    assert "Gee clears your trades" in text
    assert "1,000.00" not in text
    assert "30.00" not in text


def test_a_statement_lists_the_members_own_movements_of_that_day(desk):
    tuesday = desk.market.business_date
    desk.load(collateral="reference,member,type,amount\nFOR-G,G,cash,5\nFOR-B,B,cash,7")
    desk.run_day()
    text = part("G", "pdf", tuesday)
    assert "Deposit FOR-G Margin Cash AED 5.00" in text
    assert text.count("Deposit") == 1


def test_a_short_members_statement_says_so(desk):
    assert "is open: AED 100.00 is due by 16 Jun 2025, 11:00 +04" in part("A", "pdf")


def test_the_detail_is_the_days_own_whenever_it_is_first_read(desk):
    desk.trade("T", "A", 5, trade_date=MONDAY)
    desk.run_day(3)
    assert [(row["trade_id"], row["side"], row["member"]) for row in part("G", "trades")] == [
        ("1", "buy", "T"),
        ("2", "sell", "G"),
    ]
    assert [(row["member"], row["initial_margin"]) for row in part("G", "margin")] == [("G", "30.00"), ("T", "100.00")]
    assert [(row["member"], row["net_quantity"]) for row in part("T", "deliveries")] == [("T", "100")]


def test_the_next_statement_opens_with_the_closing_balance(desk):
    day = desk.market.business_date
    desk.deposit(G=5)
    desk.run_day()
    assert "Margin AED 1,000.00 5.00 1,005.00" in part("G", "pdf", day)
