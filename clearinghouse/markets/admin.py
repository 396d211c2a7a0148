from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from unfold.contrib.filters.admin import RangeDateFilter

from clearinghouse.day.acts import DAY_ACTS
from clearinghouse.files.acts import UPLOAD
from clearinghouse.markets import services
from clearinghouse.markets.models import CalendarDay, Instrument, Market, Price
from clearinghouse.pages.blocks import Block, Facts, Table
from clearinghouse.pages.values import Link, Percent, Status
from clearinghouse.staff.acts import Act
from clearinghouse.staff.links import list_url
from clearinghouse.staff.panels import panels_of
from clearinghouse.staff.records import RecordAdmin

LATEST_CLOSES = 10


class DayForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The holiday, or why the market opens.")
    is_open = forms.BooleanField(label="The market is open", required=False)


class DatedDayForm(DayForm):
    day = forms.DateField(label="Date", widget=forms.DateInput({"type": "date"}))
    field_order = ["day"]


class YearForm(forms.Form):
    year = forms.IntegerField(min_value=2000, max_value=2100)


CALENDAR_NOTE = (
    "Trades that are already booked keep their settlement dates, and settle on the first business day from then."
)
CALENDAR_ACTS = [
    Act("calendar-day", "Set a calendar day", CALENDAR_NOTE, services.set_calendar_day, DatedDayForm),
    Act(
        "calendar-year",
        "Add a calendar year",
        "Its holidays are estimates until you confirm them.",
        services.add_calendar_year,
        YearForm,
    ),
]


@admin.register(Market)
class MarketAdmin(RecordAdmin):
    market_path = ""
    columns = [
        "code",
        "name",
        "currency",
        "time_zone",
        "business_date",
        ("Schedule", lambda m: Status("on" if m.schedule_on else "off")),
    ]
    details = ["opened_date", ("Calendar years", lambda m: ", ".join(map(str, m.calendar_years.order_by("year"))))]
    ordering = ["code"]
    search_fields = ["code", "name"]
    acts = [
        UPLOAD,
        *DAY_ACTS,
        Act(
            "schedule-on",
            "Switch the schedule on",
            "Start of day, intraday margin and end of day will run by themselves, at the rulebook's times.",
            partial(services.switch_schedule, on=True),
            offered=lambda market: not market.schedule_on,
        ),
        Act(
            "schedule-off",
            "Switch the schedule off",
            "The day will run only when staff start it.",
            partial(services.switch_schedule, on=False),
            offered=lambda market: market.schedule_on,
        ),
        *CALENDAR_ACTS,
    ]

    def blocks(self, request: HttpRequest, record: Market) -> Sequence[Block]:
        rules = record.rules
        boards = {
            "Board": lambda code: code,
            "Name": lambda code: rules.boards[code].name,
            "Settles": lambda code: f"T+{rules.cycle_days(code)}",
            "CCP-cleared": lambda code: rules.boards[code].cleared,
            "Main board for": lambda code: ", ".join(rules.boards[code].main_for).replace("_", " "),
        }
        in_force = record.version_on(record.business_date)
        versions = {
            "In force from": lambda version: version.effective_date,
            "Current": lambda version: version == in_force,
        }
        keys = {key: value for key, value in _flattened(in_force.content) if not key.startswith("boards.")}
        return [
            Table("Boards", boards, list(rules.boards)),
            Facts(keys, "Rulebook in force"),
            Table("Rulebook versions", versions, list(record.rulebook_versions.order_by("effective_date"))),
        ]


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, ", ".join(map(str, value)) if isinstance(value, list) else value


@admin.register(CalendarDay)
class CalendarDayAdmin(RecordAdmin):
    columns = [
        "date",
        "market",
        "name",
        ("Market open", "is_open"),
        ("Status", lambda d: Status("confirmed" if d.confirmed else "unconfirmed")),
    ]
    list_filter = ["market", "confirmed", ("date", RangeDateFilter)]
    market_acts = CALENDAR_ACTS
    ordering = ["-date"]
    search_fields = ["name"]
    acts = [
        Act(
            "confirm",
            "Confirm",
            "This records that the exchange has announced the day.",
            services.confirm_calendar_day,
            offered=lambda day: not day.confirmed,
        ),
        Act(
            "change",
            "Change",
            CALENDAR_NOTE,
            lambda day, **changes: services.set_calendar_day(day.market, day.date, **changes),
            DayForm,
            lambda day: {"name": day.name, "is_open": day.is_open},
            lambda day: day.date > day.market.booking_date,
        ),
    ]


@admin.register(Instrument)
class InstrumentAdmin(RecordAdmin):
    columns = ["symbol", "market", "name", "type", "isin", "cleared"]
    details = [
        "issuer",
        "group",
        "multiplier",
        "expiry",
        ("Coupon", lambda i: i.coupon and Percent(i.coupon)),
        "coupons_per_year",
        "day_count",
    ]
    list_filter = ["market", "type", "cleared"]
    ordering = ["market", "symbol"]
    search_fields = ["symbol", "name", "isin"]

    def blocks(self, request: HttpRequest, record: Instrument) -> Sequence[Block]:
        columns = {"Date": lambda price: price.date, "Close": lambda price: price.close, "Low": lambda price: price.low}
        latest = list(record.prices.order_by("-date")[:LATEST_CLOSES])
        every = Link("All prices", list_url(Price, instrument__id__exact=record.pk))
        return [
            *panels_of(record),
            Table("Latest closes", columns, latest, "Upload a prices file to add some.", [every]),
        ]


@admin.register(Price)
class PriceAdmin(RecordAdmin):
    market_path = "instrument__market"
    columns = ["date", "instrument__market", "instrument", "close", "low"]
    list_filter = ["instrument__market", ("date", RangeDateFilter)]
    ordering = ["-date", "instrument_id"]
    search_fields = ["instrument__symbol"]
