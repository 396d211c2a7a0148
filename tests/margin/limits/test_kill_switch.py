import pytest

from margin.limits import notices
from margin.limits.models import KillSwitch
from margin.limits.services import kill_switch
from tests.support.checks import words_of
from tests.support.orders import buy, drift, events, sell, send, stored


def statuses(desk, orders):
    return [stored(desk, order).status for order in orders]


def test_the_houses_switch_stops_a_general_member_and_its_trading_members(desk):
    orders = [buy("G"), sell("T"), buy("A")]
    send(desk, *orders)
    for _ in range(2):
        body = {"member": "G", "note": "Runaway"}
        assert desk.api("risk").post(desk.url("acts/set-kill-switch/"), body, "application/json").status_code < 300
    assert (statuses(desk, orders), KillSwitch.objects.get().cancelled) == (["cancelled", "cancelled", "open"], 2)
    assert send(desk, buy("G"), sell("T"), buy("A")) == ["kill_switch", "kill_switch", "accept"]
    assert [(kind, data["member"]) for kind, data in events("orders.cancelled", "kill_switch.set")] == [
        (kind, code) for kind in ("orders.cancelled", "kill_switch.set") for code in "GT"
    ]
    assert "has no kill switch on G" in words_of(desk.act("G", "lift-clearer-kill-switch", desk.member("G")))

    desk.act("staff", "lift-kill-switch", desk.member("G"))
    assert send(desk, buy("T")) == ["kill_switch"]
    desk.approve()
    assert (send(desk, buy("T")), statuses(desk, orders)[1], drift()) == (["accept"], "cancelled", [])


def test_a_clearer_stops_one_trading_member_and_nobody_else_can(desk):
    orders, member = [buy("G"), buy("T")], desk.member("T")
    send(desk, *orders)
    assert [desk.act(who, "set-clearer-kill-switch", member, note="No").status_code for who in "AT"] == [404, 404]
    assert "Kill switches in force" in words_of(desk.act("G", "set-clearer-kill-switch", member, note="Runaway"))
    assert statuses(desk, orders) == ["open", "cancelled"]
    assert "A kill switch is set" in words_of(desk.browser("T").get("/portal/limits/"))

    desk.act("staff", "set-kill-switch", member, note="Ours too")
    desk.carry_out("lift-clearer-kill-switch", member, maker="G")
    assert events("kill_switch.lifted")[0][1] == {"member": "T", "by": "clearer", "blocked": True}
    assert send(desk, buy("T"), buy("G")) == ["kill_switch", "accept"]


def test_a_switch_that_fails_at_its_last_step_cancels_nothing(desk, monkeypatch):
    order = buy()
    send(desk, order)
    monkeypatch.setattr(notices, "switched", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        kill_switch.set_switch(desk.member("A"), "Runaway", desk.stamp, by_house=True)
    assert (statuses(desk, [order]), send(desk, buy()), events("orders.cancelled")) == (["open"], ["accept"], [])
