"""The demo's logins. All are made up."""

from datetime import time
from typing import Any

from clearinghouse.demo.stage import Stage, scene
from clearinghouse.demo.story import CODE
from members.demo import IN_TROUBLE
from members.models import User
from members.services import users


@scene(time(7, 15), once=True)
def make_logins(stage: Stage) -> None:
    market, stamp = stage.market, stage.stamp
    if market.code != CODE:
        return

    def person(username: str, role: str, path: str, who: str, **belongs: Any) -> None:
        password = users.new_password()
        users.create_user(username, role, stamp, password=password, email=f"{username}@demo.invalid", **belongs)
        stage.logins.append({"who": who, "path": path, "username": username, "secret": password})

    person("demo-staff", User.Role.STAFF, "/admin/", "Staff")
    for code, who in ((IN_TROUBLE, "A general member"), ("KILO", "Its trading member"), ("DELTA", "A direct member")):
        member = market.members.get(code=code)
        person(f"demo-{code.lower()}", User.Role.MEMBER, "/portal/", who, market=market, member=member)
    feed = users.create_user("demo-feed", User.Role.FEED, stamp, password=None, market=market)
    for user, who in (
        (feed, "API token, to post"),
        (User.objects.get(username="demo-staff"), "API token, to read all"),
    ):
        token = users.create_token(user, users.MOST_TOKEN_DAYS, stamp)
        stage.logins.append({"who": who, "path": "/api/docs/", "username": user.username, "secret": token})
