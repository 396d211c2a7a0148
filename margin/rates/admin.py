from django.contrib import admin

from clearinghouse.pages.values import Percent, Status
from clearinghouse.staff.acts import Act
from clearinghouse.staff.records import RecordAdmin
from margin.rates import services
from margin.rates.models import RateOverride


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
    acts = [
        Act(
            "withdraw",
            "Withdraw",
            "The calculated rate applies again, and margin follows at once.",
            services.withdraw_override,
            offered=lambda override: not override.ended_at,
        )
    ]
