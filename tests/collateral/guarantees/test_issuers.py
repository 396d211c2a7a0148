from datetime import date
from decimal import Decimal

import pytest

from clearinghouse import blobs
from clearinghouse.approvals.models import Request
from clearinghouse.documents import services as documents
from collateral.guarantees.services import lodging
from tests.support.checks import refused, words_of, words_of_pdf
from tests.support.guarantees import BANK, DECLARED, OTHER_BANK, GuaranteeDesk, row, terms
from tests.support.races import race

ENQUIRY = {"issuer": "Example Bank", "jurisdiction": "Oman", "currency": "USD", "amount": "500000"}


def set_limits(desk, name=BANK, **limits):
    desk.carry_out("change-issuer", desk.market.guarantee_issuers.get(name=name), **limits)


def test_a_bank_that_is_approved_for_a_member_joins_the_list_and_the_answer_is_a_pdf(desk):
    assert "Example Bank is not on the list" in desk.refusal(
        "A", "lodge-guarantee", desk.member("A"), **terms(issuer="Example Bank")
    )
    desk.carry_out("approve-issuer", desk.member("A"), maker="A", **ENQUIRY)
    answer = words_of_pdf(blobs.get(documents.rendered(desk.letters()[0], "pdf").sha256))
    assert all(words in answer for words in ("Example Bank is acceptable", "USD 500,000.00", "Oman"))
    assert "Example Bank Bank Case by case" in words_of(desk.browser("B").get("/portal/guarantees/issuers/"))
    desk.carry_out("lodge-guarantee", desk.member("A"), maker="A", **terms(issuer="example  bank"))
    assert desk.of_guarantee("issuer", "NEW") == "Example Bank"


def test_a_refusal_is_in_writing_and_adds_no_bank(desk):
    desk.act("A", "approve-issuer", desk.member("A"), **ENQUIRY)
    desk.reject("We do not know this bank.")
    [letter] = desk.letters()
    assert letter.content["subject"].startswith("Rejected")
    assert "We do not know this bank." in desk.said()
    assert desk.market.guarantee_issuers.count() == 26


def test_a_member_may_ask_beyond_a_limit_but_cannot_be_told_yes_or_learn_the_figures(desk):
    desk.hold(row(member="B", amount=4_321_000))
    set_limits(desk, exposure_limit="5000000")
    page = desk.act("A", "approve-issuer", desk.member("A"), **ENQUIRY | {"issuer": BANK})
    assert "4,321,000" not in words_of(page)
    request = Request.objects.latest("pk")
    seen = words_of(desk.browser("checker").get(f"/admin/approvals/request/{request.pk}/"))
    assert "Exposure AED 6,156,000.00 Exposure limit AED 5,000,000.00" in seen
    assert "past its exposure limit" in words_of(desk.approve())
    assert desk.letters() == []
    assert desk.api("A").get(desk.url("reports/guarantee_issuers/")).content.count(BANK.encode()) == 0


def test_the_exposure_limit_adds_up_all_members_and_currencies_to_the_fils(desk):
    set_limits(desk, exposure_limit="5670000")
    desk.hold(row(member="B", amount=1_000_000, currency="USD"))
    with refused("row 2", f"exposure limit for {BANK}"):
        desk.hold(row("X", amount="2000000.01"))
    desk.hold(row("X", amount=2_000_000))
    assert desk.column("guarantee_issuers", "exposure", key="issuer")[BANK] == "5670000.00"


def test_a_bank_at_its_limit_can_still_replace_its_own_guarantee(desk):
    desk.hold(row())
    set_limits(desk, exposure_limit="2000000")
    assert "exposure limit" in desk.refusal("A", "lodge-guarantee", desk.member("A"), **terms())
    desk.carry_out("lodge-guarantee", desk.member("A"), maker="A", **terms(replaces=["OLD"]))
    assert desk.column("guarantee_issuers", "above_limit", key="issuer")[BANK] == "yes"


def test_the_concentration_limit_looks_at_a_file_as_a_whole(start):
    desk = start('guarantees.concentration_limit = "0.5"')
    desk.hold(row(), row("TWO", "B", issuer=OTHER_BANK))
    with refused("concentration limit"):
        desk.hold(row("MORE", amount=1))


def test_a_barred_bank_gives_nothing_new_and_its_guarantees_keep_their_value(desk):
    desk.hold(row())
    issuer = desk.guarantee().issuer
    desk.act("risk", "bar-issuer", issuer, note="Downgraded")
    renewal = {"expiry_date": date(2027, 3, 2), "scan": terms()["scan"]}
    assert "no longer takes" in desk.refusal("A", "renew-guarantee", desk.guarantee(), **renewal)
    assert "no longer takes" in desk.refusal("A", "lodge-guarantee", desk.member("A"), **terms())
    assert (desk.cap(), len(desk.api("A").get(desk.url("guarantees/issuers/")).json()["results"])) == (2_000_000, 25)
    desk.carry_out("readmit-issuer", issuer)
    desk.hold(row("MORE"))
    assert desk.cap() == 4_000_000


def test_staff_add_a_bank_once(desk):
    desk.carry_out("add-issuer", desk.market, name="Example Bank", exposure_limit="10")
    assert "already among the issuers" in desk.refusal("staff", "add-issuer", desk.market, name="EXAMPLE BANK")
    with refused("exposure limit for Example Bank"):
        desk.hold(row(issuer="Example Bank", amount=11))


def test_dhaka_takes_banks_and_insurers_at_ninety_percent_and_registered_institutions_from_2005(start):
    desk = start(preset="dhaka", day=date(2005, 2, 11))
    member, short = desk.member("A"), {"currency": "BDT", "issue_date": "2005-02-01", "expiry_date": "2005-05-01"}
    desk.hold(row(issuer="Any Bank", currency="BDT", amount=1000, issued="2005-02-01", expires="2005-03-01"))
    desk.carry_out("lodge-guarantee", member, maker="A", **terms(issuer="Any Insurer", issuer_type="insurer", **short))
    assert desk.margin("A", "collateral") == 900 + 1_800_000

    lender = {"name": "Any Lender", "type": "non_bank"}
    assert "take no guarantee from any non-bank" in desk.refusal(
        "staff", "add-issuer", desk.market, **lender, registration="7"
    )
    desk.run_day()
    from_lender = {"reference": "THIRD", "issuer": "Any Lender", "issuer_type": "non_bank", **short}
    assert "its registration" in desk.refusal("A", "lodge-guarantee", member, **terms(**from_lender))
    desk.carry_out("add-issuer", desk.market, **lender, registration="7")
    desk.carry_out("lodge-guarantee", member, maker="A", **terms(**from_lender))
    assert desk.margin("A", "collateral") == 900 + 3_600_000
    with refused("knows Any Insurer as another type", "Use insurance_guarantee"):
        desk.hold(row("X", issuer="Any Insurer", currency="BDT").replace("guarantee", "non_bank_guarantee"))
    desk.hold(row("X", "B", issuer="Other", currency="BDT").replace("guarantee", "non_bank_guarantee"))
    assert desk.margin("B", "collateral") == 1_800_000
    assert desk.api("B").get(desk.url("guarantees/issuers/")).json()["results"] == [
        {"name": "Any Lender", "type": "non_bank", "jurisdiction": ""}
    ]


@pytest.mark.parametrize("locked", [True, False], ids=["with the lock", "the control, without it"])
def test_two_members_cannot_both_take_the_last_of_a_limit(committed, tmp_path, time_machine, monkeypatch, locked):
    desk = GuaranteeDesk(time_machine).start(tmp_path, 'guarantees.exposure_limit = "3000000"')
    if not locked:
        monkeypatch.setattr("collateral.blocking.freeze", lambda market: None)

    def lodge(code):
        given = {name: value for name, value in terms(reference=code).items() if name not in DECLARED}
        return lambda: lodging.lodge(desk.member(code), desk.stamp, **given | {"amount": Decimal(2_000_000)})

    race(lodge("A"), lodge("B"))
    assert desk.market.guarantees.count() == (1 if locked else 2)
