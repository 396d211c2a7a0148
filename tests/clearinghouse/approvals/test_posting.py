"""Acts through the API."""

import base64

import pytest

from clearinghouse.approvals.models import Request
from collateral.models import Movement

DEPOSIT = {"member": "A", "amount": 50.5, "reference": "IN", "reason": "On the statement"}


def post(desk, who, act, body, **headers):
    return desk.api(who).post(desk.url(f"acts/{act}/"), body, "application/json", headers=headers)


def test_a_bank_asks_for_a_deposit_and_learns_the_outcome_but_not_the_balance(desk):
    desk.deposit(A=777)
    asked = post(desk, "bank", "deposit-cash", DEPOSIT)
    assert (asked.status_code, asked.json()["status"], Movement.objects.count()) == (202, "pending", 1)
    desk.approve()
    route = desk.url(f"requests/{asked.json()['id']}/")
    assert desk.api("bank").get(route).json()["status"] == "approved"
    assert b"777" not in desk.api("bank").get(route).content.replace(b"777Z", b"").partition(b'"made_at"')[0]
    assert desk.api("staff").get(route).json()["changes"][1] == {
        "what": "Cash in the A margin account",
        "before": "AED 777.00",
        "after": "AED 827.50",
    }
    assert [desk.api(who).get(route).status_code for who in ("feed", "A")] == [404, 404]


def test_a_repeat_with_its_key_gets_the_first_answer_even_after_the_decision(desk):
    first = post(desk, "bank", "deposit-cash", DEPOSIT, **{"Idempotency-Key": "k"})
    desk.approve()
    assert post(desk, "bank", "deposit-cash", DEPOSIT, **{"Idempotency-Key": "k"}).json() == first.json()
    assert Request.objects.count() == 1


def test_a_members_system_asks_for_its_own_member_only_and_can_withdraw_the_request(desk):
    desk.deposit(A=100, B=100)
    assert post(desk, "B", "withdraw-cash", DEPOSIT).status_code == 404
    number = post(desk, "A", "withdraw-cash", DEPOSIT).json()["id"]
    assert post(desk, "B", "withdraw-request", {"id": number}).status_code == 404
    assert post(desk, "A", "withdraw-request", {"id": number}).status_code == 200
    assert Request.objects.get().status == "withdrawn"


def test_a_change_needs_only_the_fields_that_change(desk):
    desk.load(members="member,name,risk_limit,derivatives\nA,Ay,5000,yes")
    asked = post(desk, "operations", "change-member", {"member": "A", "name": "Renamed", "reason": "Merger"})
    assert asked.json()["changes"] == [{"what": "Name", "before": "Ay", "after": "Renamed"}]


@pytest.mark.parametrize(
    ("body", "status", "column"),
    [
        ({"member": "A", "derivatives": "no"}, 400, "derivatives"),
        ({"member": "A", "name": ["x"]}, 400, "name"),
        ({"member": "A", "name": "a\0b"}, 400, "name"),
        ({"member": "A", "nmae": "x"}, 400, "nmae"),
        ({"member": "A", "risk_limit": "NaN"}, 400, "risk_limit"),
        ({"member": "A", "reason": None}, 400, "reason"),
        ({"name": "x"}, 400, "member"),
        ({"member": "Z"}, 404, None),
    ],
)
def test_a_bad_field_is_named(desk, body, status, column):
    response = post(desk, "operations", "change-member", {"reason": "Why", **body})
    columns = [fault["column"] for fault in response.json()["error"]["faults"]]
    assert (response.status_code, columns) == (status, [column] if column else [])


def test_a_system_uploads_a_file_and_asks_to_load_it(desk):
    file = {"name": "cash.csv", "base64": base64.b64encode(b"reference,member,type,amount\nC1,A,cash,75").decode()}
    assert post(desk, "treasury", "upload-file", {"kind": "collateral", "file": "cash.csv"}).status_code == 400
    number = post(desk, "treasury", "upload-file", {"kind": "collateral", "file": file}).json()["id"]
    desk.catch_up()
    assert desk.api("treasury").get(desk.url(f"files/{number}/")).json()["status"] == "checked"
    assert post(desk, "treasury", "load-file", {"id": number, "reason": "Daily file"}).status_code == 202
    desk.approve()
    assert desk.margin("A", "collateral") == 75


def test_a_feed_cannot_post_its_way_round_a_correction(desk):
    desk.run_day()
    close = {"date": "2025-06-16", "symbol": "AAA", "close": "11"}
    for who, route, row in (
        ("feed", "prices/", close),
        ("depository", "instruments/", {"symbol": "AAA", "cleared": False}),
    ):
        response = desk.api(who).post(desk.url(route), row, "application/json")
        assert (response.status_code, "needs approval" in response.content.decode()) == (409, True)
    asked = post(desk, "feed", "correct-price", {"symbol": "AAA", "day": "2025-06-16", "close": "11", "reason": "Typo"})
    assert asked.status_code == 202
    desk.approve()
    assert desk.market.instruments.get(symbol="AAA").prices.get().close == 11


def test_the_depository_opens_accounts_but_cannot_change_one(desk):
    def send(dvp):
        row = {"member": "A", "account": "1", "dvp": dvp}
        return desk.api("depository").post(desk.url("accounts/"), row, "application/json").status_code

    assert [send(True), send(True), send(False)] == [201, 200, 409]
