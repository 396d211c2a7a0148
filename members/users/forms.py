"""The forms of the acts on logins."""

from typing import Any

from django import forms

from clearinghouse import roles
from clearinghouse.approvals.forms import ActForm
from clearinghouse.markets.models import Market
from clearinghouse.roles import Role, Roles
from members.users.services import tokens

STAFF_ROLES = [role for role in Role if role in roles.STAFF]


def _choices(among: Roles) -> list[tuple[str, str]]:
    return [(role.value, role.label) for role in Role if role in among]


def _username(label: str) -> forms.CharField:
    return forms.CharField(label=label, max_length=150, help_text="Letters, digits and @ . + - _")


class StaffForm(ActForm):
    email = forms.EmailField(label="Mail address", max_length=254, help_text="Links to set a password go here.")

    def prepare(self, record: Any) -> None:
        markets = [("*", "Every market"), *((market.code, market.code) for market in Market.objects.all())]
        for role in STAFF_ROLES:
            self.fields[role.value] = forms.MultipleChoiceField(
                label=f"{role.label} in", choices=markets, required=False, widget=forms.CheckboxSelectMultiple
            )


class NewStaffForm(StaffForm):
    username = _username("Login")
    field_order = ["username"]


class ColleagueForm(ActForm):
    email = forms.EmailField(label="Mail address", max_length=254, help_text="Notices and statements go here too.")
    held = forms.MultipleChoiceField(
        label="Roles",
        choices=_choices(roles.MEMBERS),
        widget=forms.CheckboxSelectMultiple,
        help_text="A viewer reads. An operator also makes requests. An administrator manages colleagues and systems.",
    )


class NewColleagueForm(ColleagueForm):
    username = _username("Login")
    field_order = ["username"]


class TokenForm(ActForm):
    days = forms.IntegerField(label="Days until the token expires", min_value=1, max_value=tokens.MOST_DAYS, initial=90)


class SystemForm(TokenForm):
    username = _username("Name of the system")
    scope = forms.ChoiceField(choices=_choices(roles.SYSTEMS - roles.MEMBERS))
    field_order = ["username", "scope"]


class MemberSystemForm(SystemForm):
    scope = forms.ChoiceField(choices=_choices(roles.SYSTEMS & roles.MEMBERS))
