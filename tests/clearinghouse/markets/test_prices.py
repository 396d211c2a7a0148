from datetime import date
from decimal import Decimal

import pytest

from clearinghouse.audit.models import Entry
from clearinghouse.markets.bonds import days_accrued, months_before
from clearinghouse.markets.prices import margin_prices
from tests.support.checks import refused


def price(desk, symbol="NEW"):
    row = margin_prices(desk.market, desk.market.business_date).filter(symbol=symbol).row(0, named=True)
    return row["price"], row["price_source"], row["price_stale"]


@pytest.fixture
def desk(desk):
    desk.load(instruments="symbol\nNEW")
    return desk


def test_the_close_comes_before_the_last_trade(desk):
    desk.trade(price=11)
    assert price(desk, "AAA") == (10, "close", False)


def test_the_last_trade_is_the_latest_and_then_the_greatest_id_as_text(desk):
    desk.trade(symbol="NEW", price=1, trade_id="9", executed_at="2025-06-16T11:00:00")
    desk.trade(symbol="NEW", price=2, trade_id="10", executed_at="2025-06-16T11:00:00")
    desk.trade(symbol="NEW", price=3, trade_id="99", executed_at="2025-06-16T10:59:59")
    desk.trade(symbol="NEW", price=4, trade_id="999")
    assert price(desk) == (1, "last trade", False)


def test_the_latest_earlier_date_stands_in_and_is_stale(desk):
    desk.load(prices="date,symbol,close\n2025-06-13,NEW,5")
    assert price(desk) == (5, "close", True)
    desk.trade(symbol="NEW", price=6)
    desk.run_day()
    assert price(desk) == (6, "last trade", True)


def test_a_price_is_not_read_before_its_date(desk):
    desk.load(prices="date,symbol,close\n2025-06-17,NEW,5")
    assert price(desk) == (None, None, None)


def test_a_corrected_close_is_reported_audited_and_margined(desk):
    desk.trade()
    load = desk.load(prices="date,symbol,close\n2025-06-16,AAA,12")
    assert load.warnings == ["Stored rows were changed: 2025-06-16 AAA."]
    [change] = Entry.objects.filter(action="prices.loaded").last().detail["changed"]
    assert [Decimal(close) for close in change["close"]] == [10, 12]
    assert desk.margin("A") == 120


def test_a_bond_is_valued_with_its_multiplier_and_its_exact_interest(desk):
    """60 days at 4% accrue ⅔, so 3,000,000 at 98⅔% are worth 2,960,000 to the fil."""
    terms = "symbol,type,multiplier,expiry,coupon,coupons_per_year,day_count"
    desk.load(
        instruments=f"{terms}\nBOND,government_bond,0.01,2030-04-16,0.04,2,30/360",
        prices="date,symbol,close\n2025-06-16,BOND,98",
        margin_rates="symbol,rate\nBOND,0.1",
    )
    desk.trade(symbol="BOND", quantity=3_000_000, price=98)
    assert (desk.margin("B", "initial_margin"), desk.margin("B", "variation_margin")) == (296_000, 20_000)


@pytest.mark.parametrize(
    ("day", "day_count", "days"),
    [
        (date(2025, 6, 15), "30/360", (90, 360)),
        (date(2025, 6, 15), "ACT/360", (92, 360)),
        (date(2025, 9, 14), "ACT/365", (183, 365)),
        (date(2025, 9, 15), "ACT/365", (0, 365)),
        (date(2030, 4, 15), "ACT/365", (0, 365)),
    ],
)
def test_interest_accrues_from_the_last_coupon(day, day_count, days):
    assert days_accrued(day, 2, date(2030, 3, 15), day_count) == days


def test_a_day_that_the_month_lacks_becomes_its_last():
    assert [months_before(date(2025, 8, 31), 6), months_before(date(2024, 2, 29), 36)] == [
        date(2025, 2, 28),
        date(2021, 2, 28),
    ]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"instruments": "symbol,isin\nX,US0378331006"}, "not an ISIN"),
        ({"instruments": "symbol,type,coupon\nX,corporate_bond,0.05"}, "A coupon bond needs it"),
        ({"instruments": "symbol,multiplier\nAAA,10"}, "cannot change once the instrument has traded"),
        ({"prices": "date,symbol,close\n2025-06-16,ZZZ,1"}, "ZZZ"),
        ({"prices": "date,symbol,close\n2025-06-16,AAA,0"}, "above zero"),
        ({"prices": "date,symbol,close,low\n2025-06-16,AAA,10,0"}, "above zero"),
        ({"prices": "date,symbol,close,low\n2025-06-16,AAA,10,11"}, "cannot be above its close"),
    ],
)
def test_bad_reference_data_is_refused(desk, files, reason):
    desk.trade()
    with refused(reason):
        desk.load(**files)
