from django import forms
from django.contrib import admin

from clearinghouse.markets.models import Instrument
from clearinghouse.money import RATE_PLACES
from clearinghouse.pages.values import Percent, Status
from clearinghouse.staff.acts import Act, offer
from clearinghouse.staff.records import RecordAdmin
from margin.rates import services
from margin.rates.models import RateOverride


class RateForm(forms.Form):
    percent = forms.DecimalField(label="Rate, in percent", min_value=0, max_value=100, decimal_places=RATE_PLACES - 2)


offer(
    Instrument,
    Act(
        "set-rate",
        "Set the margin rate",
        "This rate stands in for the calculated one until it is withdrawn. Margin follows at once.",
        lambda instrument, percent, stamp: services.set_override(instrument, percent / 100, stamp),
        RateForm,
    ),
)


def _rate(override: RateOverride) -> Percent:
    return Percent(override.rate)


@admin.register(RateOverride)
class RateOverrideAdmin(RecordAdmin):
    market_path = "instrument__market"
    columns = [
        "instrument",
        "instrument__market",
        ("Rate", _rate),
        ("Status", lambda override: Status("ended" if override.ended_at else "active")),
        "set_at",
        "set_by",
    ]
    details = ["ended_at", "ended_by"]
    list_filter = ["instrument__market", ("ended_at", admin.EmptyFieldListFilter)]
    search_fields = ["instrument__symbol"]
    hint = "To set a rate, open the instrument under Instruments, or upload a file of margin rates."
    acts = [
        Act(
            "withdraw",
            "Withdraw",
            "The calculated rate applies again, and margin follows at once.",
            services.withdraw_override,
            offered=lambda override: not override.ended_at,
        )
    ]
