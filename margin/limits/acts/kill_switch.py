"""Setting the kill switch protects, and so needs one person. Lifting it needs two."""

from functools import partial

from clearinghouse import roles
from clearinghouse.approvals.forms import NoteForm
from clearinghouse.approvals.registry import AT_ONCE, Act, Change, acts
from margin.limits.acts.limits import CLEARED, CLEARER
from margin.limits.queries import switch_on
from margin.limits.services import kill_switch
from members.models import Member
from members.subjects import MEMBER

STAFF = roles.OPERATIONS | roles.RISK
STOPS = "All its open orders are cancelled at once, and new ones are refused. It can read the reason."
LIFTS = "Orders that were cancelled stay cancelled."


def _lifted(member: Member, *, by_house: bool) -> list[Change]:
    switch = switch_on(member, by_house=by_house)
    return [Change(f"Kill switch {switch.pk} on {switch}", f"Set. {switch.note}", "Lifted")] if switch else []


SET = acts.add(
    Act(
        name="set-kill-switch",
        label="Kill switch",
        intro=f"This stops the member and its trading members. {STOPS}",
        on=MEMBER,
        makers=STAFF,
        checkers=AT_ONCE,
        perform=partial(kill_switch.set_switch, by_house=True),
        form=NoteForm,
        offered=lambda member: not member.ended_date and not switch_on(member, by_house=True),
        rank=15,
    )
)
LIFT = acts.add(
    Act(
        name="lift-kill-switch",
        label="Lift the kill switch",
        intro=f"This lifts the house's switch. One that the member's clearer has set stays. {LIFTS}",
        on=MEMBER,
        makers=STAFF,
        checkers=STAFF,
        perform=partial(kill_switch.lift_switch, by_house=True),
        changes=partial(_lifted, by_house=True),
        offered=lambda member: bool(switch_on(member, by_house=True)),
        rank=15,
    )
)
SET_AS_CLEARER = acts.add(
    Act(
        name="set-clearer-kill-switch",
        label="Kill switch",
        intro=f"This stops this one member. {STOPS}",
        on=CLEARED,
        makers=CLEARER,
        checkers=AT_ONCE,
        perform=partial(kill_switch.set_switch, by_house=False),
        form=NoteForm,
        offered=lambda member: member.exchange_member and not (member.ended_date or switch_on(member, by_house=False)),
    )
)
LIFT_AS_CLEARER = acts.add(
    Act(
        name="lift-clearer-kill-switch",
        label="Lift the kill switch",
        intro=f"This lifts your switch. One that the house has set stays. {LIFTS}",
        on=CLEARED,
        makers=CLEARER,
        checkers=CLEARER | STAFF,
        perform=partial(kill_switch.lift_switch, by_house=False),
        changes=partial(_lifted, by_house=False),
        offered=lambda member: bool(switch_on(member, by_house=False)),
    )
)
