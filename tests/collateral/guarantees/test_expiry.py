from datetime import date

from clearinghouse.jobs.models import Mail
from clearinghouse.markets import services as markets
from clearinghouse.verification import verify
from collateral.guarantees import steps
from tests.support.checks import words_of
from tests.support.guarantees import row, terms
from tests.support.scans import scan

ACTIVE, SUSPENDED = ["active"] * 3, ["active", "guarantee_expiring", "clearer_suspended"]


def june(day):
    return date(2025, 6, day)


def notices(desk, reference="OLD"):
    return [(event.business_date.day, event.kind) for event in desk.guarantee(reference).events.all()[1:]]


def test_reminders_come_on_business_days_and_once_each_until_renewal_is_overdue(start):
    """A month before 23 July is Monday the 23rd, a holiday. So renewal is due on Friday the 20th."""
    desk = start("guarantees.reminder_days = [3, 2, 0]", holidays=["2025-06-18", "2025-06-23"])
    desk.user("A")
    desk.hold(row(expires="2025-07-23"))
    desk.run_day()
    assert "renewal of guarantee OLD is due by 20 Jun 2025" in words_of(desk.browser("A").get("/portal/guarantees/"))
    desk.run_to(june(25))
    steps.watch_expiries(desk.market, desk.stamp)
    assert notices(desk) == [(17, "reminded"), (19, "reminded"), (20, "reminded"), (24, "renewal_overdue")]
    assert "You will be suspended on 18 Jul 2025" in desk.said()
    assert (desk.of_guarantee("status"), desk.statuses("A"), desk.cap()) == ("overdue", ["active"], 2_000_000)
    assert "Guarantees to watch" in words_of(desk.browser("staff").get("/admin/"))


def test_without_renewal_a_clearer_and_its_members_are_suspended_and_then_the_value_goes(start):
    """Expiry is on Monday the 23rd and Thursday is a holiday, so the third trading day before is Tuesday."""
    desk = start(holidays=["2025-06-19"])
    desk.user("G")
    desk.hold(row(member="G", expires="2025-06-23"))
    assert desk.statuses() == ACTIVE
    desk.run_day()
    assert desk.statuses() == SUSPENDED
    assert "the trading members for whom you clear (T) are suspended" in desk.said("G")
    desk.run_to(june(23))
    assert desk.cap("G") == 2_000_000
    desk.run_day()
    assert (desk.cap("G"), desk.of_guarantee("status"), desk.statuses("G")) == (0, "lapsed", ["guarantee_expiring"])
    assert [desk.of_guarantee(name, day=june(23)) for name in ("status", "value")] == ["active", "2000000.00"]
    assert notices(desk) == [(16, "renewal_overdue"), (17, "suspended"), (24, "expired")]
    assert "Lodge a new one" in desk.refusal(
        "G", "renew-guarantee", desk.guarantee(), expiry_date="2026-06-23", scan=scan()
    )

    desk.carry_out("lodge-guarantee", desk.member("G"), maker="G", **terms(replaces=["OLD"]))
    assert desk.statuses() == ACTIVE
    desk.run_day()
    assert desk.of_guarantee("status") == "withdrawn"
    assert not any(verify().values())


def test_a_late_renewal_for_a_year_lifts_the_suspension_once_it_is_approved(desk):
    desk.user("G")
    desk.hold(row(member="G", expires="2025-06-18"))
    old = desk.guarantee()
    assert "at least one year" in desk.refusal("G", "renew-guarantee", old, expiry_date="2026-06-17", scan=scan())
    desk.act("G", "renew-guarantee", old, expiry_date="2026-06-18", scan=scan())
    assert desk.statuses() == SUSPENDED
    desk.approve()
    desk.run_to(june(19))
    assert (desk.statuses(), desk.cap("G")) == (ACTIVE, 2_000_000)
    assert old.events.get(kind="renewed").note == "To 18 Jun 2026. It was due by 16 May 2025."


def test_a_notice_is_mailed_as_a_pdf(desk):
    desk.user("A")
    desk.hold(row(expires="2025-07-18"))
    desk.work_off_jobs()
    reminder = desk.letters()[-1]
    assert reminder.content["subject"] == "Guarantee OLD is due for renewal"
    assert Mail.objects.get(key=f"TEST-{reminder.number}.pdf").recipients == ["a@example.invalid"]


def test_a_self_renewing_guarantee_needs_the_banks_confirmation_each_year(desk):
    dates = {"issue_date": "2024-06-17", "expiry_date": "2025-06-17"}
    desk.carry_out("lodge-guarantee", desk.member("A"), **terms(reference="OLD", self_renewing=True, **dates))
    guarantee = desk.guarantee()
    assert "confirming that it is still valid" in desk.said()
    assert "renews itself" in desk.refusal("A", "renew-guarantee", guarantee, expiry_date="2027-01-01", scan=scan())
    desk.run_day(2)
    assert (desk.statuses("A"), desk.cap()) == (["guarantee_expiring"], 0)

    desk.carry_out("confirm-guarantee", guarantee, maker="A", scan=scan())
    assert (desk.statuses("A"), desk.cap(), desk.of_guarantee("expires")) == (["active"], 2_000_000, "2026-06-17")
    assert "is taken from 17 Feb 2026" in desk.refusal("A", "confirm-guarantee", guarantee, scan=scan())


def test_a_guarantee_loaded_later_is_the_renewal_but_one_that_was_there_all_along_is_not(desk):
    desk.hold(row(expires="2025-06-18"), row("OTHER"))
    assert desk.statuses("A") == ["guarantee_expiring"]
    assert desk.hold(row("NEW", expires="2026-06-18")).warnings == [
        "Taken to replace a guarantee whose renewal is due: NEW."
    ]
    assert (desk.statuses("A"), desk.of_guarantee("replaced_by"), desk.cap()) == (["active"], "NEW", 6_000_000)


def test_a_holiday_that_is_declared_later_moves_the_suspension_up(desk):
    desk.hold(row(expires="2025-06-23"))
    assert desk.of_guarantee("suspension_date") == "2025-06-18"
    markets.set_calendar_day(desk.market, june(20), desk.stamp, is_open=False, name="Made-up holiday")
    desk.run_day()
    assert desk.statuses("A") == ["guarantee_expiring"]
