import pytest

from clearinghouse.approvals.models import Request
from clearinghouse.jobs.models import Mail
from clearinghouse.verification import verify
from members.onboarding.models import Application
from members.queries import mail_addresses
from settlement.trades.models import Trade
from tests.support.checks import refused, words_of
from tests.support.desk import NO_HOLIDAYS, Desk

LEI = "MADEUP00000000000093"
APPLICANT = {"code": "N", "name": "En", "contact_name": "Desk", "contact_email": "n@example.invalid"}


def apply(desk, **fields):
    return desk.act("staff", "record-application", desk.market, **APPLICANT | fields)


def check(desk, evidence="Seen"):
    application = Application.objects.latest("pk")
    entered = {f"criterion_{number}": evidence for number, _ in enumerate(application.checklist, 1)}
    desk.act("staff", "check-application", application, **entered)
    return application


def test_an_applicant_is_admitted_with_its_particulars_accounts_and_contact(desk):
    apply(
        desk, lei=LEI.lower(), bic="DEMOAEAD", settlement_bank="Made-up Bank", group="GRP", guarantee_contribution="100"
    )
    desk.carry_out("admit-member", check(desk))
    member = desk.api("operations").get(desk.url("members/N/")).json()
    assert [member[name] for name in ("lei", "bic", "settlement_bank", "group", "guarantee_contribution")] == [
        LEI,
        "DEMOAEAD",
        "Made-up Bank",
        "GRP",
        "100.00",
    ]
    accounts = desk.api("operations").get(desk.url("trading-accounts/?member=N")).json()["results"]
    assert sorted(account["purpose"] for account in accounts) == ["allocation", "market_making", *["trading"] * 4]
    assert desk.member("N").collateral_accounts.count() == desk.member("A").collateral_accounts.count()
    assert (desk.margin("N"), mail_addresses(desk.member("N"))) == (0, ["n@example.invalid"])
    assert "is accepted" in Mail.objects.get(recipients=["n@example.invalid"]).body


def test_admission_needs_evidence_for_each_criterion_of_the_rulebook(db, tmp_path):
    desk = Desk.open(tmp_path, f'{NO_HOLIDAYS}\nmembership.direct = ["Has a licence", "Has capital"]')
    apply(desk)
    application = Application.objects.get()
    desk.act("staff", "check-application", application, criterion_1="Licence 7")
    assert "no evidence for: Has capital." in words_of(desk.act("staff", "admit-member", application))
    desk.act("staff", "check-application", Application.objects.get(), criterion_2="Accounts")
    assert "Has a licence – Licence 7" in words_of(desk.act("staff", "admit-member", application))


def test_what_is_admitted_is_what_the_checker_saw(desk):
    apply(desk)
    desk.act("staff", "admit-member", check(desk))
    desk.act("checker", "correct-application", Application.objects.get(), type="general")
    assert "Things have changed" in words_of(desk.approve())


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"lei": LEI[:-1] + "2"}, "check digits"),
        ({"lei": "1"}, "20 capital letters"),
        ({"custodian_bic": "DEMO11AD"}, "A BIC has"),
        ({"code": "A"}, "belongs to a member"),
        ({"type": "trading"}, "needs a general member"),
        ({"clearer": "G"}, "Only a trading member"),
        ({"exchange_member": False}, "Only a general member"),
        ({"paid_up_capital": "0.001"}, "AED has 2 decimals"),
    ],
)
def test_a_bad_application_is_refused_at_once(desk, fields, reason):
    assert reason in words_of(apply(desk, **fields))
    assert not Application.objects.exists()


def test_a_members_file_checks_the_same_identifiers(desk):
    with refused("row 2, column lei", "check digits", "row 3, column bic"):
        desk.load(members=f"member,name,lei,bic\nU,You,{LEI[:-1]}2,\nV,Vee,{LEI},X")


def test_a_declined_applicant_is_told_why_and_may_apply_again(desk):
    apply(desk)
    assert "already open" in words_of(apply(desk))
    desk.act("staff", "decline-application", Application.objects.get(), note="Too little capital")
    assert "Too little capital" in Mail.objects.get().body
    assert "already declined" in words_of(desk.act("staff", "admit-member", Application.objects.get()))
    apply(desk)
    assert [row["status"] for row in desk.api("auditor").get(desk.url("applications/")).json()["results"]] == [
        "declined",
        "open",
    ]


def test_a_bank_that_only_clears_has_no_trading_accounts_until_it_joins_the_exchange(desk):
    apply(desk, type="general", exchange_member=False)
    desk.carry_out("admit-member", check(desk))
    assert (desk.member("N").tradingaccounts.count(), desk.member("N").positionaccounts.count()) == (0, 2)
    desk.carry_out("change-member", desk.member("N"), exchange_member=True)
    assert desk.member("N").tradingaccounts.count() == 6


def test_a_segregated_clients_new_trades_are_netted_apart(desk):
    desk.trade(buyer_account="X")
    assert "no client account" in words_of(desk.act("A", "segregate-account", desk.member("A"), account="Y"))
    desk.carry_out("segregate-account", desk.member("A"), maker="A", account="X")
    desk.trade(buyer_account="X")
    desk.trade()
    netted_in = Trade.objects.order_by("pk").values_list("buyer_position_account__code", flat=True)
    assert list(netted_in) == ["CLIENT", "SEG-X", "CLIENT"]
    assert "already has the accounts" in words_of(desk.act("A", "segregate-account", desk.member("A"), account="X"))


def test_a_general_member_suspends_its_own_trading_member_and_stays_liable(desk):
    desk.deposit(G=1000, B=1000)
    desk.trade(buyer="T")
    assert [
        desk.act(who, "suspend-trading-member", desk.member(code), note="x").status_code
        for who, code in ("AT", "TG", "TT", "GA")
    ] == [404] * 4
    desk.act("G", "suspend-trading-member", desk.member("T"), note="Unpaid fees")
    assert "clearer's decision. Unpaid fees" in words_of(desk.browser("T").get("/portal/"))
    assert (desk.column("members", "status")["G"], desk.margin("G")) == ("active", 100)
    desk.act("G", "reinstate-trading-member", desk.member("T"))
    assert desk.column("members", "status")["T"] == "suspended"
    desk.approve("G+second")
    assert desk.column("members", "status")["T"] == "active"


def test_staff_suspend_alone_and_reinstate_in_twos(desk):
    desk.act("risk", "suspend-member", desk.member("A"), note="Late returns")
    desk.act("risk", "reinstate-member", desk.member("A"))
    assert desk.column("members", "reasons")["A"] == "staff_decision"
    desk.approve()
    assert desk.column("members", "status")["A"] == "active"


def test_a_moved_trading_member_leaves_its_earlier_trades_with_the_old_clearer(desk):
    desk.load(members="member,name,type\nH,Aitch,general")
    desk.deposit(G=1000, H=1000, B=1000)
    desk.trade(buyer="T", trade_id="OLD")
    desk.act("G", "suspend-trading-member", desk.member("T"), note="Leaving us")
    desk.carry_out("move-member", desk.member("T"), clearer="H")
    desk.trade(buyer="T", quantity=300, trade_id="NEW")
    assert (desk.margin("G"), desk.margin("H"), desk.column("members", "status")["T"]) == (100, 300, "active")
    seen = {who: [t["trade_id"] for t in desk.api(who).get(desk.url("trades/")).json()["results"]] for who in "GHT"}
    assert seen == {"G": ["OLD"], "H": ["NEW"], "T": ["OLD", "NEW"]}
    assert not any(verify().values())


def test_a_membership_ends_only_when_nothing_binds_it(desk):
    desk.deposit(A=500, B=500)
    desk.trade()
    browser, api = desk.browser("A"), desk.api("A")
    assert "it clears for T" in words_of(desk.act("staff", "end-membership", desk.member("G")))
    refusal = words_of(desk.act("staff", "end-membership", desk.member("A")))
    assert all(tie in refusal for tie in ("holds AED 500.00", "trades that have not settled"))
    desk.run_day(3)
    desk.carry_out("withdraw-cash", desk.member("A"), amount="500", reference="OUT")
    desk.carry_out("end-membership", desk.member("A"))
    assert desk.column("members", "status")["A"] == "ended"
    assert (browser.get("/portal/").status_code, api.get(desk.url("")).status_code) == (302, 401)
    assert "ended on 2025-06-19" in words_of(desk.act("staff", "change-member", desk.member("A"), name="X"))
    with refused("membership has ended"):
        desk.load(members="member,name\nA,Another")


def test_a_contact_is_added_on_approval_and_removed_at_once(desk):
    contact = {"name": "Desk", "email": "desk@example.invalid", "gets_documents": True}
    desk.act("A", "add-contact", desk.member("A"), **contact)
    assert (Request.objects.get().member.code, mail_addresses(desk.member("A"))) == ("A", ["a@example.invalid"])
    desk.approve()
    assert "desk@example.invalid" in mail_addresses(desk.member("A"))
    desk.act("A", "remove-contact", desk.member("A").contacts.get())
    assert mail_addresses(desk.member("A")) == ["a@example.invalid"]
