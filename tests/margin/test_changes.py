from decimal import Decimal

import pytest

from clearinghouse.access import HOUSE
from clearinghouse.staff.links import url_of
from margin.engines.changes import CAUSES
from margin.runs import changes
from margin.runs.queries import latest_run
from tests.support.checks import words_of
from tests.support.presets import SMALL, open_desk

pytestmark = pytest.mark.usefixtures("db")


def moved(earlier, later, member):
    row = changes.between(earlier, later, HOUSE).filter(member=member, part="total_margin").row(0, named=True)
    return {step: row[step] for step in ("before", *CAUSES, "after") if row[step]}


def test_each_cause_gets_the_figure_worked_by_hand(desk):
    desk.trade(quantity=50, settlement_date="2025-06-16", symbol="BBB", price=20)
    desk.trade(buyer_account="X")
    desk.trade("B", "A", 40, seller_account="X")
    earlier = latest_run(desk.market)
    desk.run_day()
    desk.trade(quantity=200, buyer_account="X")
    desk.load(
        prices="date,symbol,close\n2025-06-17,AAA,9",
        margin_rates="symbol,rate\nAAA,0.2",
        accounts="member,account,dvp\nA,X,yes",
    )
    assert moved(earlier, latest_run(desk.market), "A") == {
        "before": 160,
        "settled_trades": -100,
        "adjustments": 80,  # 140 gross, for 60 net
        "new_trades": 200,
        "prices": 260 - 34,
        "rates": 306,
        "after": 872,
    }


def test_tiered_margin_starts_again_each_day_and_a_new_version_shows_as_rules(tmp_path):
    desk = open_desk(tmp_path, "dhaka", '[[versions]]\neffective = 2025-06-17\nmargin.tiered.free_limit = "500"')
    desk.trade(quantity=150)
    earlier = latest_run(desk.market)
    desk.run_day()
    desk.trade(quantity=120)
    expected = {"before": 100, "new_day": -100, "new_trades": 40, "rules": 100, "after": 140}
    assert moved(earlier, latest_run(desk.market), "A") == expected


@pytest.mark.parametrize("preset", SMALL)
def test_between_any_two_runs_the_causes_add_up_to_the_stored_figures(tmp_path, preset):
    another_model = 'margin.model = "scenario"\nlimits.margin_before_order = false'
    desk = open_desk(tmp_path, preset, f"[[versions]]\neffective = 2025-06-18\n{another_model}")
    desk.load(members="member,name,risk_limit\nG,Gee,100")
    desk.trade("T", "A", 1501, "10.333")
    desk.trade("B", "G", 777, "19.07", "BBB", settlement_date="2025-06-17")
    desk.run_day()
    desk.load(instruments="symbol,group\nNEW,AAA", margin_rates="symbol,rate\nAAA,0.1234")
    desk.trade("G", "T", 333, "7.77", "NEW")
    desk.trade("A", "T", 900, "9.61")
    desk.run_day()
    runs = list(desk.market.margin_runs.order_by("pk"))
    for earlier, later in [*((run, runs[-1]) for run in runs[::2]), (runs[3], runs[-3]), (runs[3], runs[3])]:
        rows = changes.between(earlier, later, HOUSE)
        assert all(row["before"] + sum(row[cause] for cause in CAUSES) == row["after"] for row in rows.to_dicts())
        for step, run in (("before", earlier), ("after", later)):
            for stored in run.members.all():
                for part in changes.PART_LABELS:
                    assert rows.filter(clearer=stored.member.code, part=part)[step].sum() == getattr(stored, part)


def test_staff_members_and_systems_can_all_ask(desk):
    desk.trade("T")
    desk.run_day()
    closed = desk.market.margin_runs.get(trigger="end_of_day")
    desk.trade("G", quantity=30)
    run = latest_run(desk.market)
    portal = words_of(desk.browser("G").get("/portal/margin/change/"))
    assert "Margin before AED 100.00 Change AED 30.00 Margin after AED 130.00" in portal
    assert "New trades AED 30.00 AED 30.00" in portal
    assert "Change AED 0.00 Margin after AED 100.00" in words_of(desk.browser("T").get("/portal/margin/change/"))

    staff, page = desk.browser("staff"), url_of(run, "member_changes", desk.member("B").pk)
    assert "Change AED 30.00" in words_of(staff.get(page, {"from": run.pk, "to": closed.pk}))
    assert "Change AED 60.00" in words_of(staff.get(url_of(run, "changes")))
    assert "valid choice" in words_of(staff.get(page, {"from": "²"}))

    api = desk.api("T")
    [row] = api.get(desk.url(f"margin/runs/{run.pk}/changes/?part=total_margin")).json()["results"]
    assert (row["member"], row["before"], row["new_trades"]) == ("T", "100.00", "0.00")
    assert api.get(desk.url(f"margin/runs/{closed.pk}/changes/?since={run.pk}")).status_code == 400
    assert api.get(desk.url(f"margin/runs/{run.pk}/changes/?since=0")).status_code == 404
    assert (
        sum(Decimal(row["new_trades"]) for row in desk.report("margin_changes") if row["part"] == "total_margin") == 60
    )
