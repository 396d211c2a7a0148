from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from clearinghouse.approvals.models import Request
from clearinghouse.approvals.subjects import House
from clearinghouse.audit.models import Entry
from clearinghouse.roles import Role
from clearinghouse.staff.links import url_of
from members.users.models import Token, User
from members.users.queries import markets_by_role
from members.users.services import logins, tokens
from tests.support.checks import refused, words_of
from tests.support.desk import Desk, signed_in


def bearer(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("x --role member_viewer", "is not for a person with no member"),
        ("x --role risk --market TEST --member A", "is not for a person of a member"),
        ("x --role administrator --market TEST --system", "is not for a system"),
        ("x --role feed", "exactly one market"),
        ("x --role feed --role auditor --market TEST", "only reads"),
        ("x --role feed --role treasury --market TEST", "one scope"),
        ("x --role risk --member A", "--market"),
        ("a:b --role risk", "valid username"),
        ("System --role risk", "reserved"),
        ("test-STAFF --role risk", "already exists"),
    ],
)
def test_a_bad_login_is_refused(desk, arguments, reason):
    desk.user("staff")
    with refused(reason):
        call_command("create_user", *arguments.split())
    assert User.objects.count() == 1


def test_a_short_password_is_refused(desk):
    with refused("too short"):
        logins.create_user("x", [(Role.RISK, None)], desk.stamp, password="short")
    assert not User.objects.exists()


def test_djangos_own_commands_are_audited_too(desk, capsys):
    call_command("createsuperuser", username="root", email="", interactive=False)
    call_command("changepassword", "root")
    assert User.objects.get().check_password(capsys.readouterr().out.split()[-1])
    assert set(Entry.objects.filter(subject="root").values_list("action", flat=True)) == {
        "user.created",
        "user.password_set",
    }


def test_staff_are_invited_and_their_roles_changed_on_approval(desk, mailoutbox):
    invited = {"username": "new", "email": "new@example.invalid", "risk": ["TEST"], "operations": ["*", "TEST"]}
    page = words_of(desk.act("staff", "invite-staff", House(), **invited))
    assert "Operations in – Every market Risk in – TEST" in page
    assert not User.objects.filter(username="new").exists()
    desk.approve()
    desk.work_off_jobs(kind="mail_password_link")
    user = User.objects.get(username="new")
    assert (user.status, [mail.to for mail in mailoutbox]) == ("invited", [["new@example.invalid"]])
    desk.carry_out("change-staff", user, risk=[], treasury=["TEST"])
    assert Request.objects.latest("pk").changes == [["Risk in", "TEST", "–"], ["Treasury in", "–", "TEST"]]
    assert markets_by_role(user) == {"operations": ["*"], "treasury": ["TEST"]}


def test_nobody_approves_a_change_to_their_own_login(desk):
    desk.act("staff", "change-staff", desk.user("administrator"), treasury=["*"])
    assert desk.approve("administrator").status_code == 403


def test_an_administrator_of_one_market_manages_neither_staff_nor_another_market(desk, tmp_path):
    other = Desk.open(tmp_path, code="OTHER").with_members()
    local = signed_in(logins.create_user("local", [(Role.ADMINISTRATOR, desk.market)], desk.stamp))
    pages = {
        f"/admin/acts/invite-user/{desk.member('A').pk}/": 200,
        f"/admin/acts/invite-user/{other.member('A').pk}/": 404,
        "/admin/acts/invite-staff/0/": 404,
        f"/admin/acts/deactivate-user/{desk.user('risk').pk}/": 404,
        url_of(desk.user("risk")): 404,
    }
    assert {url: local.get(url).status_code for url in pages} == pages


def test_a_members_administrator_invites_with_a_colleague_and_removes_alone(desk):
    desk.act("A", "invite-user", desk.member("A"), username="new", email="n@example.invalid", held=["member_operator"])
    assert desk.approve("B").status_code == 404
    assert "Waiting for you" in words_of(desk.browser("A+second").get("/portal/requests/"))
    desk.approve("A+second")
    colleague = signed_in(User.objects.get(username="new", member=desk.member("A")))
    assert [colleague.get(url).status_code for url in ("/portal/", "/portal/logins/")] == [200, 403]
    assert desk.act("B", "deactivate-user", User.objects.get(username="new")).status_code == 404
    desk.act("A", "deactivate-user", User.objects.get(username="new"))
    assert colleague.get("/portal/").status_code == 302


def test_a_member_cannot_give_a_staff_role_or_reach_its_trading_members_logins(desk):
    fields = {"username": "new", "email": "n@example.invalid"}
    assert "Select a valid choice" in words_of(desk.act("G", "invite-user", desk.member("G"), held=["risk"], **fields))
    assert desk.act("G", "invite-user", desk.member("T"), held=["member_viewer"], **fields).status_code == 404


def test_a_reactivated_login_does_not_get_its_old_sessions_back(desk):
    old = desk.browser("A")
    desk.act("staff", "deactivate-user", desk.user("A"))
    desk.carry_out("reactivate-user", desk.user("A"))
    assert (desk.user("A").status, old.get("/portal/").status_code) == ("invited", 302)


def test_a_token_is_shown_once_to_whoever_asked_and_stored_hashed(desk):
    desk.carry_out("add-member-system", desk.member("A"), maker="A", username="robot", scope="member_viewer", days=2)
    token = Token.objects.get()
    assert desk.act("checker", "collect-token", token).status_code == 403
    secret = next(word for word in words_of(desk.act("A", "collect-token", token)).split() if word.startswith("ch_"))
    assert "has been shown" in words_of(desk.act("A", "collect-token", token))
    assert secret not in str([*Token.objects.values(), *Entry.objects.values(), *Request.objects.values()])
    assert [row["member"] for row in bearer(secret).get(desk.url("members/")).json()["results"]] == ["A"]
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        assert bearer(secret).get(desk.url("")).json()["error"]["message"] == "This token is expired."


def test_a_token_ends_when_it_is_revoked_or_its_system_deactivated(desk):
    first, second = desk.api("feed"), desk.api("feed")
    desk.act("administrator", "revoke-token", Token.objects.earliest("pk"))
    assert [client.get(desk.url("")).status_code for client in (first, second)] == [401, 200]
    desk.act("administrator", "deactivate-user", desk.user("feed", system=True))
    assert second.get(desk.url("")).status_code == 401


def test_a_person_gets_no_token(desk):
    with refused("is a person"):
        tokens.create(desk.user("staff"), 1, desk.stamp)


def test_each_token_has_its_calls_a_minute_and_a_feed_has_more(desk, settings):
    settings.CALLS_A_MINUTE = 2
    member, other, feed = desk.api("A"), desk.api("B"), desk.api("feed")
    with time_machine.travel(timezone.now().replace(second=10), tick=False) as clock:
        answers = [client.get(desk.url("")) for client in (member, member, member, other, feed, feed, feed)]
        assert [answer.status_code for answer in answers] == [200, 200, 429, 200, 200, 200, 200]
        assert (answers[2]["Retry-After"], answers[2].json()["error"]["code"]) == ("50", "throttled")
        clock.shift(50)
        assert member.get(desk.url("")).status_code == 200
