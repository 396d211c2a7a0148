from django.contrib import admin

from clearinghouse.pages.values import Percent, Status
from clearinghouse.staff.records import RecordAdmin
from margin.rates.models import RateOverride


def _rate(override: RateOverride) -> Percent:
    return Percent(override.rate)


@admin.register(RateOverride)
class RateOverrideAdmin(RecordAdmin):
    menu = ("Risk", "Rate overrides", "percent")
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
    hint = "To set or withdraw a rate, open the instrument under Instruments, or upload a file of margin rates."
