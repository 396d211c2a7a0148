from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearinghouse import blobs
from clearinghouse.documents.models import Document
from clearinghouse.documents.services import rendered
from clearinghouse.markets.rulebook.amending import amended
from margin.rates.models import Publication
from margin.rates.queries import rates_in_force
from tests.support.checks import tamper, words_of, words_of_pdf
from tests.support.desk import MONDAY, Desk
from tests.support.rates import SHORT, short_histories

TUESDAY = date(2025, 6, 17)


def prepare(standard):
    """X has moved by 4%, and on Monday it moves by 8%."""
    desk = short_histories()
    desk.load(
        instruments="symbol\nX", prices="date,symbol,close\n2025-06-12,X,100\n2025-06-13,X,104\n2025-06-16,X,112.32"
    )


@pytest.fixture
def desk(desk):
    return Desk(SHORT)


def notices():
    return Document.objects.filter(kind="rate_notice").order_by("pk")


def published(desk, day=None):
    return {row["symbol"]: (row["date"], row["rate"], row["change"]) for row in desk.report("published_rates", day)}


def test_the_end_of_day_publishes_every_rate_of_the_next_day_as_its_first_run_will_use_it(desk):
    desk.run_day()
    assert published(desk, MONDAY)["X"] == ("2025-06-16", "0.040000", "")
    assert published(desk)["X"] == ("2025-06-17", "0.080000", "0.040000")
    assert published(desk)["AAA"] == ("2025-06-17", "0.100000", "0.000000")
    assert desk.column("margin_rates", "rate", key="symbol")["X"] == "0.080000"
    assert list(desk.market.rate_publications.filter(date=TUESDAY).values_list("count", "rises")) == [(3, 1)]


def test_every_member_has_notice_of_a_rise_the_evening_before(desk):
    desk.user("T")
    desk.run_day()
    assert [(notice.member.code, notice.business_date) for notice in notices()] == [(code, MONDAY) for code in "ABGT"]
    desk.work_off_jobs(kind="deliver_document", arguments__document_id=notices().last().pk)
    desk.work_off_jobs(kind="send_mail")
    [message] = mail.outbox
    assert (message.to, message.subject[:29]) == (["t@example.invalid"], "Notice of higher margin rates")
    words = words_of_pdf(message.attachments[0][1])
    assert "1 margin rate rises on 17 Jun 2025" in words
    assert "X 6-month history 4.00% 8.00% 4.00" in words
    assert b"X,0.040000,0.080000" in blobs.get(rendered(notices().last(), "rises").sha256)


def test_a_change_during_the_day_is_published_at_once_and_only_a_rise_brings_a_notice(desk):
    desk.load(margin_rates="symbol,rate\nAAA,0.05")
    assert (published(desk)["AAA"][1], notices().count()) == ("0.050000", 0)
    desk.load(margin_rates="symbol,rate\nAAA,0.07125")
    assert [(n.content["at_once"], n.content["rises"][0]["rate"]) for n in notices()] == [(True, "7.125")] * 4
    publications = Publication.objects.count()
    desk.trade()
    assert Publication.objects.count() == publications


def test_a_close_that_comes_after_the_end_of_day_revises_the_rate(desk):
    desk.run_day()
    desk.load(prices="date,symbol,close\n2025-06-16,X,114.4")
    assert published(desk)["X"] == ("2025-06-17", "0.100000", "0.060000")
    assert notices().count() == 8


def test_the_days_runs_read_the_history_again_only_if_it_has_changed(desk):
    def rate_and_readings(market=None):
        with CaptureQueriesContext(connection) as captured:
            rates = rates_in_force(market or desk.market)
        return float(rates["rate"][2]), sum("string_agg" in query["sql"] for query in captured)

    desk.run_day()
    desk.load(prices="date,symbol,close\n2025-06-17,X,120")
    assert rate_and_readings() == (0.08, 0)
    assert rate_and_readings(desk.market.under(amended(desk.market.rules, {}, 'margin.rates.floor = "0.3"'))) == (
        0.3,
        1,
    )
    for sql, rate in (("close = 114.4", 0.1), ("close = 112.32, date = '2025-06-11'", 0.1097)):
        tamper(f"UPDATE markets_price SET {sql} WHERE date = '2025-06-16' AND close > 100")
        assert rate_and_readings() == (rate, 1)


def test_a_corporate_action_or_a_new_instrument_is_seen_by_the_days_runs(desk):
    desk.run_day()
    desk.load(corporate_actions="symbol,type,ex_date,new_shares,old_shares\nX,bonus,2025-06-16,1,4")
    assert desk.column("margin_rates", "rate", key="symbol")["X"] == "0.350000"
    desk.run_day()
    desk.load(instruments="symbol\nY")
    assert desk.column("margin_rates", "rate", key="symbol")["Y"] == "0.250000"


def test_a_member_finds_the_rates_their_rises_and_each_instruments_history(desk):
    desk.run_day()
    browser, instrument = desk.browser("T"), desk.market.instruments.get(symbol="X")
    listed = words_of(browser.get("/portal/rates/"))
    assert "Rates above the day before's: 1, led by X" in listed
    assert "X 8.00% 6-month history 4.00% 4.00% Rise" in listed
    assert "AAA" not in words_of(browser.get("/portal/rates/?symbol=x"))
    page = browser.get(f"/portal/rates/{instrument.pk}/")
    assert "Rate in force 8.00% 6-month history 6-month window 8.00% since 17 Dec 2024 36-month window" in words_of(
        page
    )
    assert b"Published rate: from 4% to 8%, lastly 8%" in page.content
    assert b"Close: from 100 to 112.32" in page.content


def test_a_system_reads_the_same(desk):
    desk.run_day()
    api = desk.api("A")
    for query, rate in (("", "0.08"), ("&date=2025-06-15", None), ("&date=2025-06-16", "0.04")):
        answer = api.get(desk.url(f"margin/rates/published/?symbol=X{query}")).json()
        assert answer["results"][0]["rate"] == rate if rate else answer["error"]["code"] == "date_out_of_range"
    history = api.get(desk.url("margin/rates/history/?symbol=X")).json()["results"]
    assert [(row["close"], row["rate"], row["windows"]["36"], row["published"]) for row in history] == [
        ("100", "0.25", None, None),
        ("104", "0.25", None, None),
        ("112.32", "0.04", "0.04", "0.04"),
        (None, "0.08", "0.08", "0.08"),
    ]
    assert api.get(desk.url("margin/rates/history/?symbol=Z")).status_code == 404


def test_a_false_close_of_any_size_does_not_stop_the_day(desk):
    desk.load(prices="date,symbol,close\n2025-06-10,X,0.00000001\n2025-06-11,X,9999999999")
    desk.run_day()
    assert Decimal(published(desk)["X"][1]) > 10**10


def test_a_model_that_uses_no_rates_publishes_none(db, tmp_path):
    desk = Desk.open(tmp_path, 'market.holidays = []\nmargin.model = "none"').with_members()
    desk.load(margin_rates="symbol,rate\nAAA,0.5")
    desk.run_day()
    assert (Publication.objects.count(), notices().count()) == (0, 0)
    assert "uses no rates" in words_of(desk.browser("A").get("/portal/rates/"))
