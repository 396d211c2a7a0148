"""Members see only their own. These tests walk every route there is, so a new one is covered when it is added."""

import re

import pytest
from django.urls import URLResolver, get_resolver

from clearinghouse.documents.models import Document
from clearinghouse.reports.registry import reports
from margin.runs.queries import closing_run
from members.models import InvestorAccount
from tests.support.checks import words_of, words_of_pdf
from tests.support.desk import MONDAY, Desk

SECRET = "SECRET"
OPEN_TO_ALL = {"/healthz", "/admin/login/", "/portal/login/", "/api/schema/", "/api/docs/"}


@pytest.fixture
def desk(desk):
    """Everything about the member SECRET has that word in it. It trades with G, and with T, for whom G clears."""
    desk.load(members=f"member,name\n{SECRET},{SECRET} Ltd")
    desk.load(collateral=f"reference,member,type,amount\n{SECRET},{SECRET},cash,1")
    desk.deposit(G=1)
    desk.trade(SECRET, "T", buyer_account=SECRET, seller_account="OF-T")
    desk.trade("G", SECRET, seller_account=SECRET, buyer_account="OF-G")
    desk.run_day()
    return desk


def routes(patterns=None, prefix="/"):
    for pattern in patterns or get_resolver().url_patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, route)
        elif not re.search(r"[\^(]", route):
            yield route


def addresses(desk, owner, under="/"):
    """Each route, about the records of `owner`."""
    documents = Document.objects.filter(member__code=owner).order_by("pk")
    run = closing_run(desk.market, MONDAY).pk
    account = InvestorAccount.objects.exclude(code="").get(member__code=owner).pk
    choices = {
        "market": [desk.code],
        "run": [run],
        "run_id": [run],
        "account_id": [account],
        "name": [r.name for r in reports],
    }
    for route in routes():
        if not route.startswith(under):
            continue
        files = [{"number": d.number, "part": part} for d in documents for part in d.definition.parts]
        for file in files if "<slug:number>" in route else [{}]:
            for name in choices["name"] if ":name>" in route else [""]:
                values = {key: value[0] for key, value in choices.items()} | file | {"name": name}
                yield re.sub(r"<\w+:(\w+)>", lambda found, values=values: str(values.get(found[1], 1)), route)


def everything_in(response):
    content = response.getvalue()
    return words_of_pdf(content) if content.startswith(b"%PDF") else content.decode()


def test_a_visitor_who_has_not_signed_in_gets_nothing(desk, client):
    answered = {url for url in addresses(desk, SECRET) if client.get(url).status_code not in (302, 401, 405)}
    assert answered == OPEN_TO_ALL


@pytest.mark.parametrize("who", ["G", "feed"])
def test_only_staff_enter_the_admin(desk, who):
    client = desk.browser(who)
    assert {url for url in addresses(desk, SECRET, "/admin/") if client.get(url).status_code != 302} == {
        "/admin/login/"
    }


@pytest.mark.parametrize("who", ["G", "T", "A", "feed"])
def test_no_page_route_or_file_tells_of_another_member(desk, who):
    read = 0
    for client, under in ((desk.browser(who), "/portal/"), (desk.api(who), "/api/v1/")):
        for url in {*addresses(desk, SECRET, under), *addresses(desk, "G", under)}:
            for query in ("", f"?date={MONDAY}"):
                response = client.get(url + query)
                assert SECRET not in everything_in(response), url
                read += response.status_code == 200
    assert read > 30


def test_the_walk_would_see_a_leak(desk):
    """The control: the member itself finds the word on most of the same routes."""
    for client, under in ((desk.browser(SECRET), "/portal/"), (desk.api(SECRET), "/api/v1/")):
        assert sum(SECRET in everything_in(client.get(url)) for url in set(addresses(desk, SECRET, under))) > 20


def test_another_members_record_is_not_found(desk):
    for client, under in ((desk.browser("G"), "/portal/"), (desk.api("G"), "/api/v1/")):
        theirs = set(addresses(desk, SECRET, under)) - set(addresses(desk, "G", under))
        assert {client.get(url).status_code for url in theirs} == {404}


def test_a_filter_does_not_tell_who_the_counterparty_was(desk):
    api = desk.api("G")
    assert api.get(desk.url(f"trades/?member={SECRET}")).json()["results"] == []
    assert [(t["buyer"], t["seller"]) for t in api.get(desk.url("trades/")).json()["results"]] == [
        (None, "T"),
        ("G", None),
    ]


def test_a_clearer_sees_its_trading_member_and_not_the_other_way_round(desk):
    assert {"OF-G", "OF-T"} <= set(words_of(desk.browser("G").get("/portal/margin/")).split())
    trading = desk.browser("T")
    assert "OF-T" in words_of(trading.get("/portal/margin/"))
    for url in addresses(desk, "G", "/portal/"):
        assert "OF-G" not in everything_in(trading.get(url))
    assert [desk.api("T").get(desk.url(route)).json()["results"] for route in ("margin/", "collateral/", "calls/")] == [
        [],
        [],
        [],
    ]


def test_a_member_of_another_market_with_the_same_code_sees_nothing_of_this_one(desk, tmp_path):
    namesake = Desk.open(tmp_path, code="OTHER").with_members()
    api, browser = namesake.api("G"), namesake.browser("G")
    assert {api.get(url).status_code for url in addresses(desk, "G", "/api/v1/markets/<")} == {404}
    assert not any("OF-G" in everything_in(browser.get(url)) for url in addresses(desk, "G", "/portal/"))
