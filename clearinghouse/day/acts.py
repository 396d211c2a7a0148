"""Starting a market's runs from the staff pages."""

from datetime import date
from uuid import uuid4

from django import forms

from clearinghouse.day import services
from clearinghouse.day.models import DayRun
from clearinghouse.day.queries import is_under_way
from clearinghouse.markets.models import Market
from clearinghouse.staff.acts import Act
from clearinghouse.stamps import Stamp


class FinishForm(forms.Form):
    day = forms.DateField(label="Business date", widget=forms.DateInput({"type": "date", "readonly": True}, "%Y-%m-%d"))


class IntradayForm(FinishForm):
    slot = forms.SlugField(max_length=32, widget=forms.HiddenInput)


def _finish(market: Market, stamp: Stamp, day: date) -> DayRun:
    return services.start(market, day, DayRun.Kind.END_OF_DAY, stamp, and_open=not market.schedule_on)


def _calculate(market: Market, stamp: Stamp, day: date, slot: str) -> DayRun:
    return services.start(market, day, DayRun.Kind.INTRADAY, stamp, slot=slot)


def _resume(run: DayRun, stamp: Stamp) -> DayRun:
    and_open = run.kind == DayRun.Kind.END_OF_DAY and not run.market.schedule_on
    return services.start(run.market, run.business_date, run.kind, stamp, slot=run.slot, and_open=and_open)


DAY_ACTS = [
    Act(
        "margin",
        "Calculate margin",
        "This calculates every member's margin now. A member who is short gets a call and is suspended.",
        _calculate,
        IntradayForm,
        lambda market: {"day": market.business_date, "slot": uuid4().hex},
    ),
    Act(
        "finish",
        "Run end of day",
        "This cuts off bookings, settles what is due, calculates margin, issues calls and statements, and moves to the "
        "next business day. It cannot be undone, so load the day's trades and closing prices first.",
        _finish,
        FinishForm,
        lambda market: {"day": market.business_date},
    ),
]
RESUME = Act(
    "resume",
    "Run the remaining steps",
    "Steps that are done are not repeated.",
    _resume,
    offered=lambda run: not run.is_finished and not is_under_way(run),
)
