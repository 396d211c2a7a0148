import base64
import re
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from clearinghouse.audit.models import Entry
from clearinghouse.jobs.models import Job, Mail
from members.users.services import credentials
from tests.support.checks import words_of
from tests.support.installation import PASSWORD, Installation

OTHER = "another long phrase"


@pytest.fixture
def desk(desk):
    for who in ("staff", "A"):
        credentials.set_password(desk.user(who), PASSWORD, desk.stamp)
    return desk


def sign_in(who="staff", password=PASSWORD, code="", site=None):
    """The browser, and the page that it ends on."""
    client, site = Client(), site or ("admin" if who == "staff" else "portal")
    fields = {"username": f"TEST-{who}", "password": password, "code": code}
    return client, client.post(f"/{site}/login/", fields, follow=True)


def secrets_on(page):
    return re.findall(r'class="ch-secret">(\w+)<', page.content.decode())


def code_of(key, steps_ahead=0):
    return f"{totp(key, drift=steps_ahead):06}"


def enrol(who="staff"):
    client, _ = sign_in(who)
    key = base64.b32decode(secrets_on(client.get("/account/authenticator/"))[0])
    page = client.post("/account/authenticator/", {"password": PASSWORD, "code": code_of(key)})
    return client, key, secrets_on(page)


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span))


def is_in(client, site="admin"):
    return client.get(f"/{site}/").status_code == 200


def test_staff_get_no_further_than_setting_up_an_authenticator(desk):
    client, page = sign_in()
    assert "Staff need a second factor" in words_of(page)
    for url in ("/admin/", "/admin/members/member/", "/account/password/", "/account/recovery-codes/"):
        assert client.get(url).url == "/account/authenticator/"
    key = base64.b32decode(secrets_on(page)[0])
    for password, code in ((PASSWORD, code_of(key, 9)), (OTHER, code_of(key))):
        assert "That is not" in words_of(client.post("/account/authenticator/", {"password": password, "code": code}))
    assert not is_in(client)


def test_the_demo_needs_no_second_factor(desk, settings):
    settings.DEMO = True
    assert is_in(sign_in()[0])


def test_once_it_is_set_up_each_sign_in_needs_a_fresh_code(desk):
    earlier, _ = sign_in()
    client, key, _ = enrol()
    assert (is_in(client), is_in(earlier)) == (True, False)
    assert not is_in(sign_in()[0])
    with later(minutes=2):
        code = code_of(key)
        assert [is_in(sign_in(code=code)[0]) for _ in range(2)] == [True, False]


def test_a_recovery_code_works_once_and_until_new_ones_are_made(desk):
    client, _, codes = enrol()
    assert len(set(codes)) == 10
    assert [is_in(sign_in(code=codes[0].upper())[0]) for _ in range(2)] == [True, False]
    renewed = secrets_on(client.post("/account/recovery-codes/", {"password": PASSWORD}))
    assert [is_in(sign_in(code=code)[0]) for code in (codes[1], renewed[0])] == [False, True]


def test_a_member_may_choose_a_second_factor_and_is_then_held_to_it(desk):
    assert is_in(sign_in("A")[0], "portal")
    _, _, codes = enrol("A")
    assert [is_in(sign_in("A", code=code)[0], "portal") for code in ("", codes[0])] == [False, True]


def test_a_lost_authenticator_is_removed_on_approval_by_others(desk):
    enrol("A")
    desk.carry_out("remove-authenticator", desk.user("A"))
    assert is_in(sign_in("A")[0], "portal")


@pytest.mark.parametrize("wrong", ["password", "code"])
def test_five_failures_lock_a_login_for_a_while(desk, wrong):
    _, _, codes = enrol()
    attempts = [sign_in(**{wrong: "000000"})[1].status_code for _ in range(5)]
    assert attempts == [200, 200, 200, 200, 429]
    assert not is_in(sign_in(code=codes[0])[0])
    assert is_in(sign_in("A")[0], "portal")
    assert Entry.objects.filter(action="user.locked_out", subject="TEST-staff").exists()
    assert "Sign-in Locked" in words_of(desk.browser("auditor").get(f"/admin/users/user/{desk.user('staff').pk}/"))
    with later(minutes=16):
        assert is_in(sign_in(code=codes[0])[0])


def test_a_session_ends_when_idle_and_not_while_in_use(desk):
    client, _ = sign_in("A")
    for minutes, stays in ((25, True), (50, True), (81, False)):
        with later(minutes=minutes):
            assert is_in(client, "portal") == stays


def test_each_signs_in_at_their_own_door(desk):
    assert "Staff sign in at /admin/" in words_of(sign_in(site="portal")[1])
    assert "Members sign in at /portal/" in words_of(sign_in("A", site="admin")[1])


def test_changing_a_password_ends_the_other_sessions(desk):
    (client, _), (other, _) = sign_in("A"), sign_in("A")
    change = {"old_password": PASSWORD, "new_password1": OTHER, "new_password2": OTHER}
    assert "Your password is changed" in words_of(client.post("/account/password/", change, follow=True))
    assert (is_in(client, "portal"), is_in(other, "portal")) == (True, False)


def reset_link(desk, mailoutbox, client, email):
    page = words_of(client.post("/account/forgot/", {"email": email}))
    assert "If a login has that address" in page
    desk.work_off_jobs(kind="mail_password_link")
    return mailoutbox and re.search(r"http://[^/]+(\S+)", mailoutbox[-1].body)[1]


def test_a_link_by_mail_resets_a_password_once_and_leaves_the_second_factor(desk, client, mailoutbox):
    _, _, codes = enrol()
    assert not reset_link(desk, mailoutbox, client, "nobody@example.invalid")
    link = reset_link(desk, mailoutbox, client, "STAFF@example.invalid")
    reset_link(desk, mailoutbox, client, "staff@example.invalid")
    assert len(mailoutbox) == 1
    stored = [*Job.objects.values(), *Mail.objects.values(), *Entry.objects.values()]
    assert link.split("/")[-2] not in str(stored)
    form = client.get(link).url
    assert "too short" in words_of(client.post(form, {"new_password1": "short", "new_password2": "short"}))
    done = client.post(form, {"new_password1": OTHER, "new_password2": OTHER}, follow=True)
    assert "Your password is set" in words_of(done)
    assert "no longer works" in words_of(client.get(link))
    assert [is_in(sign_in(password=OTHER, code=code)[0]) for code in ("", codes[0])] == [False, True]


def test_a_link_lasts_a_day(desk, client, mailoutbox):
    link = reset_link(desk, mailoutbox, client, "a@example.invalid")
    with later(hours=25):
        assert "no longer works" in words_of(client.get(link))


def test_sign_ins_are_audited_without_what_a_stranger_typed(desk, client):
    sign_in("A", password="wrong")
    client.post("/portal/login/", {"username": "my secret password", "password": "x"})
    sign_in("A")[0].post("/portal/logout/")
    assert list(
        Entry.objects.filter(action__startswith="user.sign").order_by("pk").values_list("action", "subject")
    ) == [
        ("user.sign_in_failed", "TEST-A"),
        ("user.sign_in_failed", "unknown"),
        ("user.signed_in", "TEST-A"),
        ("user.signed_out", "TEST-A"),
    ]


def test_a_form_from_another_site_is_refused(desk):
    client = desk.browser("staff")
    client.handler.enforce_csrf_checks = True
    assert client.post(f"/admin/acts/suspend-member/{desk.member('A').pk}/", {"note": "x"}).status_code == 403
    assert desk.column("members", "status")["A"] == "active"


def test_only_the_admin_may_evaluate_script_or_use_inline_styles(desk, client):
    assert "'unsafe-eval'" in desk.browser("staff").get("/admin/")["Content-Security-Policy"]
    for response in (desk.browser("A").get("/portal/"), client.get("/admin/login/"), client.get("/api/docs/")):
        assert "default-src 'self'" in response["Content-Security-Policy"]
        assert "unsafe" not in response["Content-Security-Policy"]


def test_the_deployment_check_is_clean_in_the_production_set_up_only(tmp_path):
    production = {
        "CLEARINGHOUSE_BEHIND_HTTPS": "yes",
        "CLEARINGHOUSE_URL": "https://clearing.example.invalid",
        "EMAIL_URL": "smtp+tls://mail.example.invalid:587",
    }
    check = ("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in Installation(tmp_path, **production).run(*check)
    warnings = Installation(tmp_path, CLEARINGHOUSE_DEMO="yes").attempt(*check).stderr
    assert all(code in warnings for code in ("security.W012", "users.W001", "users.W002", "users.W003"))
