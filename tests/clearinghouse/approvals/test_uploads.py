import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from clearinghouse.audit.models import Entry
from clearinghouse.files.models import Load
from clearinghouse.staff.links import url_of
from settlement.trades.models import Trade
from tests.support.checks import words_of

TRADES = "trade_id,symbol,quantity,price,buyer,seller\n1,AAA,100,10,A,B\n"
CASH = "reference,member,type,amount\nC1,A,cash,75"
RATE = "symbol,rate\nAAA,0.2"


def upload(desk, text, kind="trades", who="staff", **fields):
    file = SimpleUploadedFile("day.csv", text.encode())
    waiting = desk.act(who, "upload-file", desk.market, kind=kind, file=file, **fields)
    assert b'http-equiv="refresh"' in waiting.content
    desk.catch_up()
    return Load.objects.filter(name="day.csv").latest("pk")


def page(desk, load):
    return words_of(desk.browser("staff").get(url_of(load)))


def test_an_upload_is_only_checked_until_its_loading_is_approved(desk):
    load = upload(desk, TRADES.replace("price", "Rate"), renames="Rate=price\n\n")
    assert "would load: 1 added" in page(desk, load)
    asked = words_of(desk.act("staff", "load-file", load))
    assert "New: 1 – symbol AAA, quantity 100, price 10.00, buyer A, seller B" in asked
    desk.catch_up()
    assert not Trade.objects.exists()
    desk.approve()
    assert "Loaded: 1 added" in page(desk, load)
    assert desk.margin("A") == 100
    assert Entry.objects.get(action="trades.loaded").detail["approved_by"] == "TEST-checker"
    assert "this one is loaded" in words_of(desk.act("staff", "load-file", load))


def test_a_bad_upload_shows_its_faults_and_cannot_be_loaded(desk):
    load = upload(desk, TRADES.replace("AAA", "ZZZ"))
    assert 'row 2, column symbol, value "ZZZ"' in page(desk, load)
    assert "this one is refused" in words_of(desk.act("staff", "load-file", load))


def test_the_checker_sees_what_a_file_overwrites_and_can_download_it(desk):
    load = upload(desk, RATE, "margin_rates")
    assert "AAA: rate 0.10 0.20" in words_of(desk.act("staff", "load-file", load))
    assert desk.browser("checker").get(url_of(load, "download")).content == RATE.encode()


@pytest.mark.parametrize(
    ("kind", "text", "desk_role"),
    [("trades", TRADES, "operations"), ("collateral", CASH, "treasury"), ("margin_rates", RATE, "risk")],
)
def test_each_kind_is_loaded_by_its_own_desk(desk, kind, text, desk_role):
    other = "risk" if desk_role != "risk" else "treasury"
    assert desk.act(other, "load-file", upload(desk, text, kind, other)).status_code == 403
    load = upload(desk, text, kind)
    desk.act("staff", "load-file", load)
    assert desk.approve(other).status_code == 403
    desk.approve(desk_role)
    assert "Loaded:" in page(desk, load)


def test_an_uploader_cannot_have_a_colleague_ask_and_then_approve_it(desk):
    assert desk.act("checker", "load-file", upload(desk, CASH, "collateral")).status_code == 403


def test_a_file_may_overwrite_only_what_its_checker_was_shown(desk):
    load = upload(desk, RATE, "margin_rates")
    desk.load(margin_rates="symbol,rate\nAAA,0.5")
    desk.carry_out("load-file", load)
    assert "have changed since its check" in page(desk, load)
    assert desk.column("margin_rates", "rate", key="symbol")["AAA"] == "0.500000"


def test_trades_that_were_meant_for_one_day_are_not_approved_into_the_next(desk):
    desk.act("staff", "load-file", upload(desk, TRADES))
    desk.run_day()
    assert "Things have changed" in words_of(desk.approve())
    assert not Trade.objects.exists()
