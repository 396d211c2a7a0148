from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone
from knox.models import AuthToken

from members.services import users
from tests.support.checks import refused, words_of

PASSWORD = "a long made-up phrase"


@pytest.mark.parametrize(
    ("name", "role", "password", "reason"),
    [
        ("x", "member", PASSWORD, "needs a market and a member"),
        ("x", "staff", "short", "too short"),
        ("a b", "staff", PASSWORD, "valid username"),
        ("test-STAFF", "staff", PASSWORD, "already exists"),
    ],
)
def test_a_bad_login_is_refused(desk, name, role, password, reason):
    desk.user("staff")
    with refused(reason):
        users.create_user(name, role, desk.stamp, password=password)


def test_a_token_is_stored_hashed_and_expires(desk):
    token = users.create_token(desk.user("feed"), 1, desk.stamp)
    client = Client(headers={"Authorization": f"Bearer {token}"})
    assert token not in str(list(AuthToken.objects.values()))
    assert client.get(desk.url("")).status_code == 200
    with time_machine.travel(timezone.now() + timedelta(days=2)):
        assert client.get(desk.url("")).status_code == 401


def test_deactivating_a_user_ends_its_sign_in_and_tokens(desk):
    browser, api = desk.browser("A"), desk.api("A")
    users.deactivate_user(desk.user("A"), desk.stamp)
    assert (browser.get("/portal/").status_code, api.get(desk.url("")).status_code) == (302, 401)


def test_a_member_signs_in_and_changes_its_password(desk, client):
    users.change_password(desk.user("A"), PASSWORD, desk.stamp)
    assert "Overview" in words_of(
        client.post("/portal/login/", {"username": "TEST-A", "password": PASSWORD}, follow=True)
    )
    change = {"old_password": PASSWORD, "new_password1": "another long phrase", "new_password2": "another long phrase"}
    assert "Your password is changed" in words_of(client.post("/portal/password/", change, follow=True))
    assert desk.user("A").check_password("another long phrase")


def test_staff_are_sent_to_the_admin_to_sign_in(desk, client):
    users.change_password(desk.user("staff"), PASSWORD, desk.stamp)
    assert "This portal is for members" in words_of(
        client.post("/portal/login/", {"username": "TEST-staff", "password": PASSWORD})
    )
    arrived = client.post("/admin/login/", {"username": "TEST-staff", "password": PASSWORD}, follow=True)
    assert "Margin against collateral" in words_of(arrived)
