import json

import pytest
from django.core.management import call_command

from settlement.trades.models import Trade
from tests.support.checks import words_of_pdf
from tests.support.desk import Desk
from tests.support.races import race

TRADE = {"trade_id": "1", "symbol": "AAA", "quantity": 100, "price": "10.25", "buyer": "A", "seller": "B"}


def post(desk, body, route="trades/", who="feed", **headers):
    text = body if isinstance(body, str | bytes) else json.dumps(body)
    return desk.api(who).post(desk.url(route), text, "application/json", headers=headers)


def rows(desk, route, who="staff"):
    response = desk.api(who).get(desk.url(route))
    assert response.status_code == 200, response.json()
    return response.json()["results"]


def error(response):
    assert set(response.json()["error"]) == {"code", "message", "faults"}
    return response.status_code, response.json()["error"]["code"]


def test_a_posted_trade_leads_to_positions_obligations_margin_a_call_and_its_notice(desk):
    response = post(desk, TRADE)
    assert (response.status_code, response.json()) == (201, {"added": 1, "changed": 0, "repeated": 0, "warnings": []})
    desk.catch_up()
    assert [(row["symbol"], row["net_quantity"]) for row in rows(desk, "positions/?open=true", "A")] == [("AAA", 100)]
    assert [(row["settlement_date"], row["net_cash"]) for row in rows(desk, "obligations/", "A")] == [
        ("2025-06-18", "-1025.00")
    ]
    assert [(row["total_margin"], row["shortfall"]) for row in rows(desk, "margin/", "A")] == [("125.00", "125.00")]
    [call] = rows(desk, "calls/?status=open", "A")
    [line] = rows(desk, f"margin/runs/{call['run']}/lines/", "A")
    assert (line["price"], line["rate"], line["result"]) == ("10", "0.1", "-25")
    document = desk.api("A").get(desk.url(f"documents/{call['notices'][0]}/")).json()
    notice = desk.api("A").get(document["files"]["pdf"], headers={"Accept": "application/pdf"})
    assert "Pay AED 125.00" in words_of_pdf(notice.getvalue())


def test_a_json_number_keeps_its_digits(desk):
    post(desk, json.dumps(TRADE).replace('"10.25"', "1234567890.12345678"))
    assert rows(desk, "trades/")[0]["price"] == "1234567890.12345678"


def test_a_batch_is_booked_whole_or_not_at_all(desk):
    response = post(desk, [TRADE, TRADE | {"trade_id": "2", "symbol": "ZZZ"}])
    assert error(response) == (400, "bad_rows")
    assert [(f["row"], f["column"], f["value"]) for f in response.json()["error"]["faults"]] == [(2, "symbol", "ZZZ")]
    assert not Trade.objects.exists()
    assert post(desk, [TRADE, TRADE | {"trade_id": "2", "seller_prevalidated": True}]).json()["added"] == 2


def test_a_repeated_trade_is_skipped_and_a_changed_one_is_a_conflict(desk):
    post(desk, TRADE)
    again = post(desk, TRADE)
    assert (again.status_code, again.json()["repeated"]) == (200, 1)
    assert error(post(desk, TRADE | {"quantity": 101})) == (409, "conflicting_rows")


def test_a_repeat_with_its_key_gets_the_first_answer_and_other_content_is_a_conflict(desk):
    first, again = (post(desk, TRADE, **{"Idempotency-Key": "k"}) for _ in range(2))
    assert (again.status_code, again.json()) == (201, first.json())
    assert error(post(desk, TRADE | {"trade_id": "2"}, **{"Idempotency-Key": "k"})) == (409, "idempotency_key_reused")
    assert Trade.objects.count() == 1


def test_a_refused_request_does_not_use_up_its_key(desk):
    post(desk, TRADE | {"price": "free"}, **{"Idempotency-Key": "k"})
    assert post(desk, TRADE, **{"Idempotency-Key": "k"}).status_code == 201


def test_one_key_sent_twice_at_once_gets_one_answer(live_desk):
    first, second = live_desk.api("feed"), live_desk.api("feed")

    def send(client):
        return client.post(live_desk.url("trades/"), TRADE, "application/json", headers={"Idempotency-Key": "k"})

    assert race(lambda: send(first), lambda: send(second)).json()["added"] == 1
    assert Trade.objects.count() == 1


def test_a_posted_price_moves_margin(desk):
    desk.trade()
    assert post(desk, {"date": "2025-06-16", "symbol": "AAA", "close": 9}, "prices/").json()["changed"] == 1
    desk.catch_up()
    assert rows(desk, "margin/?member=A")[0]["total_margin"] == "190.00"


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("{", "parse_error"),
        ('{"price": NaN}', "parse_error"),
        ('{"price": 1, "price": 2}', "parse_error"),
        ('{"symbol": "\\ud800"}', "parse_error"),
        (b'{"symbol": "\xed\xa0\x80"}', "parse_error"),
        pytest.param("[" * 100_000, "parse_error", id="deep"),
        ("[]", "bad_body"),
        ("[1]", "bad_body"),
        ("", "bad_rows"),
        (TRADE | {"quantiy": 1}, "bad_rows"),
        (TRADE | {"price": {"value": 1}}, "bad_rows"),
        (TRADE | {"quantity": True}, "bad_rows"),
        (TRADE | {"buyer": None}, "bad_rows"),
        (TRADE | {"trade_id": "a\0b"}, "bad_rows"),
    ],
)
def test_a_bad_body_is_refused_in_the_one_format(desk, body, code):
    assert error(post(desk, body)) == (400, code)


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("nowhere/", (404, "not_found")),
        ("calls/MC-0/", (404, "not_found")),
        ("reports/nothing/", (404, "not_found")),
        ("margin/runs/99999999999999999999/lines/", (404, "not_found")),
        ("margin/?date=2030-01-01", (404, "date_out_of_range")),
        ("margin/?date=soon", (400, "bad_parameters")),
        ("trades/?trade_date=soon", (400, "bad_parameters")),
        ("trades/?smybol=AAA", (400, "bad_parameters")),
        ("trades/?symbol=%00", (400, "bad_request")),
        ("trades/?cursor=cD14", (404, "not_found")),
    ],
)
def test_a_bad_address_is_refused_in_the_one_format(desk, route, expected):
    assert error(desk.api("staff").get(desk.url(route))) == expected


def test_only_the_markets_own_feed_may_post(desk, client, tmp_path):
    other = Desk.open(tmp_path, code="OTHER")
    assert error(client.post(desk.url("trades/"), TRADE, "application/json")) == (401, "not_authenticated")
    assert error(client.get(desk.url("trades/"), headers={"Authorization": "Bearer é"})) == (
        401,
        "authentication_failed",
    )
    assert error(post(desk, TRADE, who="A")) == (403, "permission_denied")
    assert error(other.api("feed").post(desk.url("trades/"), TRADE, "application/json")) == (404, "market_not_found")
    assert error(post(desk, TRADE, who="staff")) == (403, "permission_denied")


@pytest.mark.parametrize(
    ("route", "key", "expected"), [("trades/", "trade_id", "12345"), ("members/", "member", "ABGTU")]
)
def test_a_cursor_walks_every_row_once_in_both_directions(desk, route, key, expected):
    desk.load(members="member,name\nU,You")
    post(desk, [TRADE | {"trade_id": number} for number in range(1, 6)])
    client, url, pages = desk.api("staff"), desk.url(f"{route}?page_size=2"), []
    while url:
        pages.append(client.get(url).json())
        url = pages[-1]["next"]
    assert "".join(row[key] for page in pages for row in page["results"]) == expected
    assert client.get(pages[-1]["previous"]).json()["results"] == pages[-2]["results"]


def test_filters_narrow_the_rows(desk):
    desk.trade(trade_id="1", buyer_account="X")
    desk.trade("T", "B", symbol="BBB", trade_id="2")
    desk.run_day()
    assert [row["trade_id"] for row in rows(desk, "trades/?symbol=BBB")] == ["2"]
    assert [row["trade_id"] for row in rows(desk, "trades/?member=A&trade_date=2025-06-16")] == ["1"]
    assert [row["member"] for row in rows(desk, "obligations/?member=T&date=2025-06-16")] == ["T"]
    run = rows(desk, "margin/runs/?trigger=end_of_day")[0]["id"]
    assert [row["member"] for row in rows(desk, f"margin/runs/{run}/accounts/?account=")] == ["B", "T"]


def test_a_report_downloads_whole(desk):
    response = desk.api("G").get(desk.url("reports/members/?format=csv"))
    assert response.content.decode().splitlines()[1:] == ["G,Gee,general,,active,", "T,Tee,trading,G,active,"]


@pytest.mark.parametrize(
    "query",
    ["positions/?member=", "positions/?member=A&member=B", "positions/?open=maybe", "obligations/?page_size=many"],
)
def test_a_parameter_that_cannot_be_read_is_refused_and_not_passed_over(desk, query):
    answer = desk.api("staff").get(desk.url(query))
    [fault] = answer.json()["error"]["faults"]
    assert (answer.status_code, f"?{fault['column']}=" in query) == (400, True)


def test_options_is_answered_with_the_methods_that_there_are(desk):
    answer = desk.api("staff").options(desk.url("acts/deposit-cash/"))
    assert (answer.status_code, answer["Allow"]) == (405, "POST")


def test_a_file_comes_as_plain_bytes_to_a_caller_that_asks_for_them(desk):
    api, url, plain = desk.api("A"), desk.url("reports/margin/?format=csv"), "application/octet-stream"
    assert api.get(url)["Content-Type"].startswith("text/csv")
    assert api.get(url, headers={"Accept": plain})["Content-Type"] == plain


def test_the_schema_is_valid_and_the_docs_need_no_other_host(db, client, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    paths = client.get("/api/schema/", headers={"Accept": "application/json"}).json()["paths"]
    assert set(paths["/api/v1/markets/{market}/trades/"]) == {"get", "post"}
    assert b"://" not in client.get("/api/docs/").content
    assert client.get("/healthz").json() == {"status": "ok"}
