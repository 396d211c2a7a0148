"""A corporate action changes margin rates, so recording or cancelling one needs approval."""

from datetime import date
from typing import Any

from django import forms

from clearinghouse import roles
from clearinghouse.approvals.forms import ActForm, date_field
from clearinghouse.approvals.registry import Act, Change, acts
from clearinghouse.approvals.subjects import INSTRUMENT, Subject
from clearinghouse.corporate_actions.files import DESK, MOST_SHARES, SPLITTABLE
from clearinghouse.corporate_actions.models import CorporateAction
from clearinghouse.files.services import enter_row
from clearinghouse.markets.models import Instrument
from clearinghouse.pages.values import text
from clearinghouse.stamps import Stamp


class ActionForm(ActForm):
    type = forms.ChoiceField(choices=CorporateAction.Type.choices)
    ex_date = date_field("Ex-date", help_text="The first day of trading at the new price.")
    new_shares = forms.IntegerField(
        min_value=1, max_value=MOST_SHARES, help_text="A split gives them in exchange, and a bonus issue on top."
    )
    old_shares = forms.IntegerField(min_value=1, max_value=MOST_SHARES, help_text="For this many held.")


def _changes(instrument: Instrument, type: str, ex_date: date, **shares: int) -> list[Change]:
    action = CorporateAction(instrument=instrument, type=type, ex_date=ex_date, **shares)
    stored = instrument.corporate_actions.filter(type=type, ex_date=ex_date, cancelled=False).first()
    change = Change(_title(action), stored and _effect(stored), _effect(action))
    return [change] if change.before != change.after else []


def _title(action: CorporateAction) -> str:
    return f"{action.get_type_display()} of {action.instrument} on {text(action.ex_date)}"


def _effect(action: CorporateAction) -> str:
    return f"{action.terms}: a holding of {action.old_shares:,} becomes {action.shares_after:,}"


def _record(instrument: Instrument, stamp: Stamp, *, cancelled: bool = False, **terms: Any) -> None:
    row = {"symbol": instrument.symbol, "cancelled": cancelled, **terms}
    enter_row(instrument.market, "corporate_actions", row, stamp, name="Corporate action")


def _cancel(action: CorporateAction, stamp: Stamp) -> None:
    terms = {name: getattr(action, name) for name in ActionForm.base_fields}
    _record(action.instrument, stamp, cancelled=True, **terms)


RECORD = acts.add(
    Act(
        name="record-corporate-action",
        label="Record a split or bonus issue",
        intro="Returns across the ex-date are adjusted, and rates follow. One of the same type and date is replaced.",
        on=INSTRUMENT,
        makers=DESK | roles.FEED | roles.DEPOSITORY,
        checkers=DESK,
        perform=_record,
        changes=_changes,
        form=ActionForm,
        offered=lambda instrument: instrument.type in SPLITTABLE,
    )
)
CANCEL = acts.add(
    Act(
        name="cancel-corporate-action",
        label="Cancel the corporate action",
        intro="It stays on record, and adjusts nothing. Rates follow.",
        on=Subject(CorporateAction, market_path="instrument__market"),
        makers=DESK | roles.FEED | roles.DEPOSITORY,
        checkers=DESK,
        perform=_cancel,
        changes=lambda action: [] if action.cancelled else [Change(_title(action), _effect(action), "Cancelled")],
        offered=lambda action: not action.cancelled,
    )
)
