"""The house's decisions about one member's settlement cap. The member gets a notice of each."""

from datetime import date
from decimal import Decimal

from clearinghouse import roles
from clearinghouse.approvals.forms import ActForm, date_field, decimal_field
from clearinghouse.approvals.registry import Act, Change, acts
from clearinghouse.approvals.subjects import Subject
from clearinghouse.pages.values import text
from margin.adjustments.acts.decisions import SEEN, still_stands, with_its_reason
from margin.limits import queries
from margin.limits.models import MinimumCap, RollOver
from margin.limits.services import caps
from members.models import Member
from members.subjects import MEMBER


class RollOverForm(ActForm):
    amount = decimal_field("Opening cap, at most")
    start = date_field("On")
    until = date_field("And until", required=False, help_text="If empty, it is for that one day.")


class MinimumCapForm(ActForm):
    amount = decimal_field("Minimum cap")


def _has_cap(member: Member) -> bool:
    return member.is_clearing and not member.ended_date and queries.has_cap(member.market)


def _rolled(member: Member, amount: Decimal, start: date, until: date | None) -> list[Change]:
    money, cap = member.market.money, queries.latest_caps(member.market, [member.pk])[member.pk]
    when = f"from {text(start)} to {text(until)}" if until else f"on {text(start)}"
    return [Change(f"Opening cap of {member} {when}", money(cap.collateral), money(min(amount, cap.collateral)))]


def _lowered(member: Member, amount: Decimal) -> list[Change]:
    money, now = member.market.money, queries.latest_caps(member.market, [member.pk])[member.pk].minimum
    return [Change(f"Minimum cap of {member}", money(now), money(amount))] if amount != now else []


ROLL_OVER_LESS = acts.add(
    Act(
        name="reduce-roll-over",
        label="Roll over less",
        intro=f"The member's cap opens at no more than this. Collateral that it lodges on the day adds to it. {SEEN}",
        on=MEMBER,
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=with_its_reason(caps.roll_over_less),
        changes=_rolled,
        pinned=False,
        form=RollOverForm,
        initial=lambda member: {"start": member.market.calendar.add(member.market.business_date, 1)},
        offered=_has_cap,
    )
)
LOWER_MINIMUM = acts.add(
    Act(
        name="lower-minimum-cap",
        label="Lower the minimum cap",
        intro="The member may then trade with this much lodged for its cap. Give its past and expected volumes as the "
        "reason, which the member can read.",
        on=MEMBER,
        makers=roles.RISK | roles.MEMBER_OPERATOR,
        checkers=roles.RISK,
        perform=with_its_reason(caps.lower_minimum),
        changes=_lowered,
        form=MinimumCapForm,
        offered=_has_cap,
    )
)
for model, name, label, intro in (
    (RollOver, "restore-roll-over", "Restore the full cap", "All the member's collateral counts again, at once."),
    (MinimumCap, "restore-minimum-cap", "Restore the minimum", "Below the rulebook's minimum, its orders are refused."),
):
    acts.add(
        Act(
            name=name,
            label=label,
            intro=f"{intro} {SEEN}",
            on=Subject(model, market_path="member__market"),
            makers=roles.RISK,
            checkers=roles.RISK,
            perform=with_its_reason(caps.end),
            changes=lambda decision: [Change(f"The {decision._meta.verbose_name}", decision, "Ended")],
            offered=still_stands,
        )
    )
