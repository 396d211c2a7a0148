"""A request to change rates or rules shows what it would do to every member."""

import re
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from clearinghouse.approvals.models import Request
from clearinghouse.files.models import Load
from clearinghouse.staff.links import url_of
from tests.support.checks import words_of
from tests.support.desk import MONDAY, Desk


def effect(desk):
    """On the latest request's page, and through the API: A's margin before and after."""
    request = Request.objects.latest("pk")
    answer = desk.api("risk").get(desk.url(f"requests/{request.pk}/effect/"))
    shown = words_of(desk.browser("checker").get(url_of(request)))
    if answer.status_code == 404:
        return "Effect on every" in shown
    [row] = [r for r in answer.json()["members"] if (r["member"], r["component"]) == ("A", "total_margin")]
    assert re.search(f"Effect on every clearing member .* A AED {row['before']} .* AED {row['after']} .* G AED", shown)
    return Decimal(row["before"]), Decimal(row["after"])


def ask_to_load(desk, kind, text):
    desk.act("staff", "upload-file", desk.market, kind=kind, file=SimpleUploadedFile("x.csv", text.encode()))
    desk.catch_up()
    desk.act("staff", "load-file", Load.objects.latest("pk"))


def test_a_request_to_change_a_rate_shows_what_approving_it_then_does(db, tmp_path):
    """Without its override, AAA has the rate of its one return: from 20 to 10.40."""
    desk = Desk.open(tmp_path, "market.holidays = []\nmargin.rates.min_returns = 1").with_members()
    desk.load(prices="date,symbol,close\n2025-06-12,AAA,20\n2025-06-13,AAA,10.4")
    desk.trade()
    aaa, split = desk.market.instruments.get(symbol="AAA"), {"type": "split", "ex_date": "2025-06-13", "old_shares": 1}
    file = "symbol,type,ex_date,new_shares,old_shares\nAAA,bonus,2025-06-13,3,4"
    for ask, before, after in [
        (lambda: desk.act("staff", "set-rate", aaa, percent="12.5"), 100, 125),
        (lambda: ask_to_load(desk, "margin_rates", "symbol,rate\nAAA,30%"), 125, 300),
        (lambda: desk.act("staff", "withdraw-rate", aaa), 300, 480),
        (lambda: desk.act("staff", "record-corporate-action", aaa, new_shares=2, **split), 480, 40),
        (lambda: desk.act("staff", "cancel-corporate-action", aaa.corporate_actions.get()), 40, 480),
        (lambda: ask_to_load(desk, "corporate_actions", file), 480, 90),
    ]:
        ask()
        assert (effect(desk), desk.margin("A")) == ((before, after), before)
        desk.approve()
        assert desk.margin("A") == after
    assert effect(desk) is False


def test_a_request_to_amend_the_rulebook_shows_its_effect_to_staff_alone(desk):
    desk.trade()
    version = desk.market.version_on(MONDAY)
    toml = 'margin.model = "scenario"\nmargin.scan.minimum = "750"'
    desk.act("staff", "amend-rulebook", version, effective_date="2025-06-17", toml=toml)
    assert effect(desk) == (100, 750)
    assert desk.api("A").get(desk.url(f"requests/{Request.objects.get().pk}/effect/")).status_code == 403
    desk.approve()
    desk.run_day()
    assert desk.margin("A") == 750
