from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from clearinghouse.approvals import services
from clearinghouse.approvals.models import Request
from clearinghouse.audit.models import Entry
from clearinghouse.errors import Conflict, Forbidden
from clearinghouse.jobs.models import Job, Mail
from clearinghouse.roles import Role
from clearinghouse.staff.links import url_of
from clearinghouse.stamps import Stamp
from clearinghouse.verification import verify
from collateral.models import Movement
from margin.rates.models import RateOverride
from members.users.models import User
from members.users.services import logins
from tests.support.checks import refused, tamper, words_of
from tests.support.desk import Desk
from tests.support.races import race


def ask(desk, who="staff", act="deposit-cash", amount="50.50", reference="IN"):
    """Returns the page that follows."""
    return words_of(desk.act(who, act, desk.member("A"), amount=amount, reference=reference))


def latest():
    return Request.objects.latest("pk")


def by(user):
    return Stamp.now(user.username)


def test_a_request_changes_nothing_until_another_person_approves_it(desk):
    desk.deposit(A=100)
    jobs = Job.objects.count()
    assert "Cash in the A margin account AED 100.00 AED 150.50" in ask(desk)
    assert (desk.margin("A", "collateral"), Job.objects.count()) == (100, jobs)
    assert "Approved" in words_of(desk.approve())
    assert desk.margin("A", "collateral") == Decimal("150.50")
    entry = Entry.objects.get(action="collateral.deposited")
    assert (entry.by, entry.detail["approved_by"], entry.detail["request"]) == (
        "TEST-staff",
        "TEST-checker",
        latest().pk,
    )
    assert Mail.objects.get().recipients == ["staff@example.invalid"]
    assert not any(verify().values())


def test_the_inbox_the_home_page_and_the_record_show_what_is_pending(desk):
    ask(desk)
    line = "Record a deposit: A Paid in, reference IN: AED 50.50"
    checker, maker = (words_of(desk.browser(who).get("/admin/inbox/")) for who in ("checker", "staff"))
    assert checker.index(line) < checker.index("Waiting for others")
    assert maker.index(line) > maker.index("Waiting for others")
    assert "1 request is waiting for your approval" in words_of(desk.browser("treasury").get("/admin/"))
    assert "waiting for your approval" not in words_of(desk.browser("risk").get("/admin/"))
    assert line in words_of(desk.browser("auditor").get(url_of(desk.member("A"))))
    assert line not in words_of(desk.browser("auditor").get(url_of(desk.member("B"))))


def test_a_request_is_validated_when_it_is_made(desk):
    assert "Only AED 0.00 can be withdrawn" in ask(desk, act="withdraw-cash")
    assert "at most 2 decimals" in ask(desk, amount="1.005")
    assert "This field is required" in words_of(
        desk.act("staff", "set-rate", desk.market.instruments.first(), reason="")
    )
    assert "would change nothing" in words_of(desk.act("staff", "change-member", desk.member("A")))
    assert not Request.objects.exists()


def test_a_request_is_validated_again_when_it_is_approved_and_then_stays_pending(desk):
    desk.deposit(A=100, B=100)
    ask(desk, act="withdraw-cash")
    desk.trade(quantity=60)
    assert "Only AED 40.00 can be withdrawn" in words_of(desk.approve())
    assert (latest().status, desk.margin("A", "collateral")) == ("pending", 100)
    desk.deposit(A=20)
    assert "AED 120.00 AED 69.50" in words_of(desk.browser("checker").get(url_of(latest())))
    desk.approve()
    assert latest().changes[1][1:] == ["AED 120.00", "AED 69.50"]


def test_a_request_does_not_undo_a_change_that_was_approved_since(desk):
    desk.act("staff", "change-member", desk.member("A"), risk_limit="5")
    earlier = latest()
    desk.carry_out("change-member", desk.member("A"), name="New name")
    with refused("Things have changed", kind=Conflict):
        services.approve(earlier, by(desk.user("checker")))
    assert (desk.member("A").name, desk.member("A").risk_limit) == ("New name", None)


def test_a_second_click_makes_no_second_request_and_no_second_effect(desk):
    ask(desk)
    ask(desk)
    assert Request.objects.count() == 1
    desk.approve()
    assert "is already approved" in words_of(desk.approve("treasury"))
    assert Movement.objects.count() == 1


@pytest.mark.parametrize(("guarded", "applied"), [(True, 1), (False, 2)], ids=["guarded", "control"])
def test_a_request_applies_once_when_two_checkers_click_together(live_desk, monkeypatch, guarded, applied):
    desk = live_desk
    desk.act("staff", "set-rate", desk.market.instruments.get(symbol="AAA"), percent="12")
    request, first, second = latest(), by(desk.user("checker")), by(desk.user("risk"))

    def approve_too():
        if not guarded:
            connection.cursor().execute("SET session_replication_role = replica")  # past the database's own guard
        return services.approve(request, second)

    if not guarded:
        monkeypatch.setattr(services, "_lock", lambda market_id: None)
    outcome = race(lambda: services.approve(request, first), approve_too)
    assert isinstance(outcome, Conflict) == guarded
    assert RateOverride.objects.filter(rate="0.12").count() == applied


@pytest.mark.parametrize("superuser", [False, True])
def test_the_maker_can_never_approve(desk, superuser):
    User.objects.filter(pk=desk.user("staff").pk).update(is_superuser=superuser)
    ask(desk)
    assert "Approve" not in words_of(desk.browser("staff").get(url_of(latest()))).split()
    assert desk.approve("staff").status_code == 403
    with refused("You made this request", kind=Forbidden):
        services.approve(latest(), by(desk.user("staff")))
    assert not Movement.objects.exists()


def second_login(desk, name, sponsor, **options):
    options = {"email": f"{name}@example.invalid", **options}
    return logins.create_user(f"TEST-{name}", [(Role.TREASURY, desk.market)], by(desk.user(sponsor)), **options)


@pytest.mark.parametrize(
    ("maker", "checker", "allowed"),
    [
        ("staff", "child", False),
        ("child", "staff", False),
        ("staff", "grandchild", False),
        ("staff", "namesake", False),
        ("staff", "readdressed", False),
        ("child", "checker", True),
        ("child", "readdressed", True),
    ],
)
def test_nor_through_a_second_login_of_their_own_making(desk, maker, checker, allowed):
    second_login(desk, "child", "staff")
    second_login(desk, "grandchild", "child")
    second_login(desk, "namesake", "checker", email="STAFF@example.invalid")
    taken = second_login(desk, "readdressed", "checker")
    logins.change_user(taken, [(Role.TREASURY, None)], "other@example.invalid", by(desk.user("staff")))
    ask(desk, maker)
    desk.approve(checker)
    assert Movement.objects.exists() == allowed


def test_nor_through_a_token_of_their_own_making(desk, client):
    desk.carry_out("add-system", desk.market, username="robot", scope="treasury")
    page = words_of(desk.act("staff", "collect-token", User.objects.get(username="robot").tokens.get()))
    bearer = {"Authorization": f"Bearer {next(word for word in page.split() if word.startswith('ch_'))}"}
    body = {"member": "A", "amount": "5", "reference": "IN", "reason": "Paid"}
    assert client.post(desk.url("acts/deposit-cash/"), body, "application/json", headers=bearer).status_code == 202
    assert desk.approve("staff").status_code == 403
    ask(desk, "checker", reference="OTHER")
    assert (
        client.post(desk.url("acts/approve/"), {"id": latest().pk}, "application/json", headers=bearer).status_code
        == 404
    )
    with refused("Only a person", kind=Forbidden):
        services.approve(latest(), by(User.objects.get(username="robot")))
    assert not Movement.objects.exists()


def test_a_checker_needs_the_role_in_that_market(desk, tmp_path):
    ask(desk)
    elsewhere = Desk.open(tmp_path, code="OTHER").market
    held = [(Role.TREASURY, elsewhere), (Role.RISK, desk.market)]
    with refused("Only treasury", kind=Forbidden):
        services.approve(latest(), by(logins.create_user("mixed", held, desk.stamp)))


def test_a_request_dies_with_its_makers_role(desk):
    ask(desk)
    logins.deactivate(desk.user("staff"), desk.stamp)
    assert "may no longer ask for this" in words_of(desk.approve())


def test_a_request_is_rejected_with_a_reason_or_withdrawn_by_its_maker(desk):
    ask(desk)
    assert "This field is required" in words_of(desk.act("checker", "reject", latest()))
    desk.act("checker", "reject", latest(), note="Not on the bank's statement")
    assert "Not on the bank's statement" in Mail.objects.get().body
    ask(desk)
    assert desk.act("checker", "withdraw-request", latest()).status_code == 403
    desk.act("staff", "withdraw-request", latest())
    assert "is already withdrawn" in words_of(desk.approve())
    assert list(Request.objects.order_by("pk").values_list("status", flat=True)) == ["rejected", "withdrawn"]
    assert not Movement.objects.exists()


def test_a_request_expires_even_before_beat_has_marked_it(desk):
    ask(desk)
    services.expire_overdue(timezone.now() + timedelta(days=4))
    assert latest().status == "pending"
    with time_machine.travel(timezone.now() + timedelta(days=5, minutes=1)):
        assert "is already expired" in words_of(desk.approve())
        services.expire_overdue(timezone.now())
    assert (latest().status, Movement.objects.count()) == ("expired", 0)
    assert not any(verify().values())


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM approvals_request",
        "UPDATE approvals_request SET content = '{}', status = 'rejected' WHERE status = 'pending'",
        "UPDATE approvals_request SET status = 'approved', decided_by_id = maker_id WHERE status = 'pending'",
        "UPDATE approvals_request SET status = 'rejected' WHERE status = 'approved'",
    ],
)
def test_the_database_refuses_to_rewrite_a_request(desk, sql):
    ask(desk)
    desk.approve()
    ask(desk, reference="SECOND")
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


@pytest.mark.parametrize(
    ("sql", "difference"),
    [
        ("DELETE FROM approvals_request", "is missing"),
        ("UPDATE approvals_request SET reason = 'Another'", "is not what was asked for"),
        ("UPDATE approvals_request SET status = 'rejected'", "was not decided as it says"),
    ],
)
def test_verify_finds_a_changed_or_missing_request(desk, sql, difference):
    ask(desk)
    desk.approve()
    tamper(sql)
    assert difference in verify()["requests against the audit log"][0]


def test_a_member_asks_in_the_portal_and_reads_the_answer_there(desk):
    desk.deposit(A=100)
    assert "Nothing changes until it is approved by treasury" in ask(desk, "A", "withdraw-cash")
    assert "Waiting for approval" in words_of(desk.browser("A").get("/portal/collateral/"))
    assert desk.approve("A+colleague").status_code == 403
    desk.approve()
    assert "Decided by The house" in words_of(desk.browser("A").get(f"/portal/requests/{latest().pk}/"))
    assert desk.margin("A", "collateral") == Decimal("49.50")
