"""Additional margin and exemptions. Starting either, and ending it, needs two people."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django import forms

from clearinghouse import fields, roles
from clearinghouse.access import Viewer
from clearinghouse.approvals.forms import ActForm, date_field, decimal_field
from clearinghouse.approvals.registry import Act, Change, acts
from clearinghouse.approvals.subjects import Subject
from clearinghouse.pages.values import text
from margin.adjustments.models import AdditionalMargin, Decision, Exemption
from margin.adjustments.services import decisions
from margin.runs.queries import standings
from members.models import Member
from members.subjects import MEMBER

SEEN = "The member can read your reason."


def with_its_reason(service: Callable[..., object]) -> Callable[..., object]:
    return lambda record, stamp, **values: service(record, stamp=stamp, reason=stamp.reason, **values)


def still_stands(decision: Decision) -> bool:
    return not decision.has_ended(decision.member.market.business_date)


class AdditionalMarginForm(ActForm):
    amount = decimal_field("Amount")
    until = date_field("Last business date", required=False, help_text="If empty, it stands until it is released.")


class ExemptionForm(ActForm):
    scope = forms.ChoiceField(label="What is exempt", choices=Exemption.Scope.choices)
    subject = forms.CharField(label="Order or trade id", max_length=fields.CODE_LENGTH, required=False)
    reference = forms.CharField(label="The regulator's reference", max_length=fields.CODE_LENGTH)
    until = date_field("Last business date", required=False, help_text="If empty, it stands until it is ended.")


def _margin_moves(member: Member, amount: Decimal) -> list[Change]:
    market, lines = member.market, []
    for standing in standings(market, Viewer(member_id=member.pk)):
        figures, cover, by = standing.figures, standing.cover, market.money(amount)
        added, total = market.money(figures.additional_margin), market.money(figures.total_margin)
        lines += [
            Change(f"Additional margin of {member}", added, added + by),
            Change("Total margin", total, total + by),
            Change("Shortfall", cover.shortfall, (cover.margin + by - cover.collateral).at_least_zero()),
        ]
    return lines


def _until(until: date | None) -> str:
    return f"Until {text(until)}" if until else "Until further notice"


def _exempted(member: Member, scope: str, subject: str, reference: str, until: date | None) -> list[Change]:
    what = Exemption(member=member, scope=scope, subject=subject)
    span = "Today" if scope == Exemption.Scope.TRADE else _until(until)
    return [Change(f"Exemption of {what}", "None", f"{span}, by the regulator's order {reference}")]


acts.add(
    Act(
        name="add-margin",
        label="Call additional margin",
        intro=f"The amount is added to the member's margin. If that leaves it short, it gets a call. {SEEN}",
        on=MEMBER,
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=with_its_reason(decisions.add_margin),
        changes=lambda member, amount, until: [*_margin_moves(member, amount), Change("It stands", "", _until(until))],
        pinned=False,
        form=AdditionalMarginForm,
        offered=lambda member: member.is_clearing and not member.ended_date,
    )
)
acts.add(
    Act(
        name="release-margin",
        label="Release",
        intro=f"The amount leaves the member's margin. {SEEN}",
        on=Subject(AdditionalMargin, market_path="member__market"),
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=with_its_reason(decisions.release_margin),
        changes=lambda added: _margin_moves(added.member, -added.amount),
        pinned=False,
        offered=still_stands,
    )
)
acts.add(
    Act(
        name="record-exemption",
        label="Record an exemption",
        intro=f"This member's side of the trades leaves its exposure, and the list of unpaid sales. {SEEN}",
        on=MEMBER,
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=with_its_reason(decisions.exempt),
        changes=_exempted,
        form=ExemptionForm,
        offered=lambda member: member.market.rules.margin.model == "tiered" and not member.ended_date,
    )
)
acts.add(
    Act(
        name="end-exemption",
        label="End the exemption",
        intro=f"The day's trades that it covers count as exposure again. {SEEN}",
        on=Subject(Exemption, market_path="member__market"),
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=with_its_reason(decisions.end),
        changes=lambda exemption: [Change(f"Exemption of {exemption}", _until(exemption.until_date), "Ended")],
        offered=still_stands,
    )
)
