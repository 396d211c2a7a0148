import base64
from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from clearinghouse.verification import verify
from collateral.guarantees.models import Guarantee
from tests.support.checks import refused, tamper, words_of, words_of_pdf
from tests.support.desk import MONDAY
from tests.support.guarantees import BANK, COLUMNS, row, terms
from tests.support.scans import PDF, scan


def test_a_guarantee_counts_once_it_is_approved_at_face_value_in_dirhams(desk):
    desk.act("A", "lodge-guarantee", desk.member("A"), **terms(currency="USD", amount="1000000.01"))
    assert (desk.cap(), desk.letters()) == (0, [])
    desk.approve()
    assert desk.cap() == Decimal(desk.of_guarantee("value", "NEW")) == Decimal("3670000.03")
    assert desk.subjects() == ["Guarantee NEW is lodged"]
    assert "by 15 May 2026. Without it, you will be suspended from trading on 11 Jun 2026." in desk.said()
    assert not any(verify().values())


def test_a_system_lodges_through_the_api_and_only_its_own_member_gets_the_scan(desk):
    body = {name: value if value is True else str(value) for name, value in terms().items()}
    body |= {"member": "A", "reason": "Ours", "scan": {"name": "a.pdf", "base64": base64.b64encode(PDF).decode()}}
    api = desk.api("A")
    assert api.post(desk.url("acts/lodge-guarantee/"), body, "application/json").status_code == 202
    desk.approve()
    [found] = api.get(desk.url("guarantees/?reference=NEW")).json()["results"]
    assert (found["status"], found["value"], found["renewal_due"]) == ("active", "2000000.00", "2026-05-15")
    [event] = api.get(desk.url("guarantees/events/?guarantee=NEW")).json()["results"]
    assert (api.get(event["scan"]).content, event["letter"]) == (PDF, desk.letters()[0].number)

    other = desk.api("B")
    assert other.get(event["scan"]).status_code == 404
    assert [other.get(desk.url(route)).json()["results"] for route in ("guarantees/", "guarantees/events/")] == [[], []]
    assert desk.browser("B").get(f"/portal/guarantees/{desk.guarantee('NEW').pk}/").status_code == 404


def test_each_fault_in_the_terms_is_named(desk):
    desk.hold(row())
    for changed, words in [
        ({"expiry_date": "2026-06-15"}, "at least one year from its issue date: to 16 Jun 2026"),
        ({"issue_date": "2025-06-17", "expiry_date": "2026-06-17"}, "before its issue date"),
        ({"issue_date": "2024-06-13", "expiry_date": "2025-06-13"}, "It expired on 13 Jun 2025"),
        ({"expiry_date": "9999-12-31"}, "Check the year"),
        ({"currency": "EUR"}, "EUR is not one of the available choices"),
        ({"amount": "0"}, "above zero"),
        ({"amount": "1.001"}, "at most 2 decimals"),
        ({"irrevocable": False}, "only an irrevocable guarantee"),
        ({"unconditional": False}, "only an unconditional guarantee"),
        ({"in_favour": False}, "payee and beneficiary"),
        ({"scan": None}, "This field is required"),
        ({"scan": scan(content=b"<html>")}, "not a PDF, PNG or JPEG"),
        ({"reference": "OLD"}, "An amount never changes"),
        ({"issuer": "An Insurer", "issuer_type": "insurer"}, "not on the list"),
    ]:
        assert words in desk.refusal("A", "lodge-guarantee", desk.member("A"), **terms(**changed)), changed
    assert "Its clearer holds the collateral" in desk.refusal("staff", "lodge-guarantee", desk.member("T"), **terms())


def test_a_rejection_has_its_letter(desk):
    desk.act("A", "lodge-guarantee", desk.member("A"), **terms())
    desk.reject("The original has a condition in clause 4.")
    assert (desk.subjects(), desk.cap()) == (["Rejected: lodge a guarantee"], 0)
    assert "clause 4" in desk.said()


def test_a_market_whose_rules_have_no_guarantees_takes_none(start):
    desk = start(preset="muqassa")
    assert "take no guarantees" in desk.refusal("A", "lodge-guarantee", desk.member("A"), **terms(currency="SAR"))


def test_in_a_margined_market_a_guarantee_covers_margin_and_its_expiry_brings_a_call(start):
    desk = start(preset="dubai-clear")
    desk.hold(row(amount=500, issuer="Any Bank", expires="2025-06-16"))
    desk.trade("A", "B", seller_prevalidated=True)
    assert (desk.margin("A"), desk.margin("A", "shortfall"), desk.statuses("A")) == (100, 0, ["active"])
    desk.run_day()
    assert (desk.margin("A", "shortfall"), desk.statuses("A")) == (100, ["margin_shortfall"])


def test_a_file_is_refused_whole_with_each_fault_in_its_row_and_column(desk):
    rows = [
        row(),
        row("SHORT", issued="2025-06-16"),
        row("WHO", issuer="Nobody"),
        f"UNDATED,A,guarantee,AED,1,{BANK},,",
    ]
    with refused("row 3, column expires", "one year", 'row 4, column issuer, value "Nobody"', "row 5, column issued"):
        desk.hold(*rows)
    with refused("goes into the margin account"):
        desk.load(collateral=f"{COLUMNS},account\n{row()},default_fund")
    assert desk.report("guarantees") == []


def test_a_file_can_be_loaded_again_even_after_a_renewal_but_not_with_another_amount(desk):
    desk.hold(row(issuer=BANK.upper()))
    desk.carry_out("renew-guarantee", desk.guarantee(), expiry_date="2027-03-02", scan=scan())
    assert desk.hold(row(issuer=BANK.upper())).repeated == 1
    with refused("already stored with a different amount"):
        desk.hold(row(issuer=BANK.upper(), amount=1))


def test_the_database_refuses_to_change_an_amount_and_verify_finds_what_gets_past_it(desk):
    desk.hold(row())
    with pytest.raises(IntegrityError), transaction.atomic():
        Guarantee.objects.update(amount=3)
    tamper("UPDATE guarantees_guarantee SET amount = 3, expiry_date = '2030-01-01'")
    found = " ".join(verify()["guarantees against the ledger and their history"])
    assert "the ledger holds 2000000" in found
    assert "history ends with 2026-03-02" in found


def test_a_haircut_lowers_the_value_from_then_on(desk):
    desk.hold(row())
    desk.run_day()
    desk.carry_out("set-guarantee-haircut", desk.guarantee(), haircut="0.125")
    assert (desk.cap(), desk.of_guarantee("value", day=MONDAY)) == (1_750_000, "2000000.00")
    assert "a haircut of 12.50%" in desk.said()


def test_risk_cannot_go_below_the_rulebooks_haircut(start):
    desk = start(preset="dhaka")
    desk.hold(row(currency="BDT"))
    desk.carry_out("set-guarantee-haircut", desk.guarantee(), haircut="0.05")
    assert desk.margin("A", "collateral") == 1_800_000


def test_a_related_partys_guarantee_is_taken_up_to_the_last_day_of_the_transition_and_runs_its_term(start):
    desk = start("guarantees.related_party_from = 2024-06-17")
    desk.load(members="member,name,group\nB,Bee,FAMILY")
    desk.carry_out("change-issuer", desk.market.guarantee_issuers.get(name=BANK), group="family")
    too_long = terms(related_party=True, expiry_date="2026-06-17")
    assert "must expire by 16 Jun 2026" in desk.refusal("A", "lodge-guarantee", desk.member("A"), **too_long)
    desk.hold(row(member="B"))
    desk.run_day()

    assert (desk.cap("B"), desk.of_guarantee("related_party")) == (2_000_000, "yes")
    over = "taken only from 17 Jun 2024 to 16 Jun 2025"
    with refused(over):
        desk.hold(row("MORE", "B"))
    assert over in desk.refusal("B", "renew-guarantee", desk.guarantee(), expiry_date=date(2027, 3, 2), scan=scan())
    assert over in desk.refusal("A", "lodge-guarantee", desk.member("A"), **terms(related_party=True))
    desk.hold(row("UNRELATED", "A"))


def test_with_no_transition_a_related_partys_guarantee_is_worth_nothing(start):
    desk = start(preset="dhaka")
    desk.hold(row(currency="BDT", issuer="Ay"))
    assert desk.margin("A", "collateral") == 0
    assert "own group" in words_of(desk.browser("A").get("/portal/guarantees/"))


def test_trading_members_wait_for_their_clearers_guarantee_and_cash_will_not_do(desk):
    desk.pay_in(9_000_000, "G")
    assert desk.statuses() == ["active", "active", "no_guarantee"]
    assert "cannot trade until you have a guarantee in force: T" in words_of(
        desk.browser("G").get("/portal/guarantees/")
    )
    desk.hold(row(member="G"))
    assert desk.statuses() == ["active"] * 3
    desk.load(members="member,name,type,clearer\nH,Aitch,general,\nT,Tee,trading,H")
    assert desk.statuses("T") == ["no_guarantee"]


def test_a_member_gets_the_wording_and_the_form_made_out_for_it(desk):
    wording = words_of_pdf(desk.browser("G").get("/portal/guarantees/papers/wording/").content)
    assert "Page 1 of 1" in wording
    assert all(w in wording for w in ("irrevocably and unconditionally", "Gee (G)", "AED or USD", "at least one year"))
    form = words_of_pdf(desk.api("A").get(desk.url("guarantees/papers/apportionment/")).content)
    assert all(words in form for words in ("Settlement cap", "Structured products", "before 15:00", "by 11:00"))
    assert desk.api("A").get(desk.url("guarantees/papers/wording/?member=B")).status_code == 404
