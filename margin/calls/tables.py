"""Blocks about calls that both staff and the member see."""

from collections.abc import Callable

from django.utils import timezone

from clearinghouse.documents.models import Document
from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Columns
from clearinghouse.pages.values import Link, Status
from margin.calls.models import MarginCall


def status(call: MarginCall) -> Status:
    return Status(call.status_at(timezone.now()))


def notices(call: MarginCall, url_of: Callable[[Document], str]) -> list[Link]:
    """The latest first."""
    return [
        Link(notice.number, url_of(notice)) for notice in sorted(call.notices.all(), key=lambda n: n.pk, reverse=True)
    ]


def columns(market: Market, url_of: Callable[[Document], str]) -> Columns:
    return {
        "Status": status,
        "Called": lambda call: market.money(call.called),
        "Still to pay": lambda call: market.money(call.outstanding),
        "Due": lambda call: market.local(call.due_at),
        "Notices (PDF)": lambda call: notices(call, url_of),
    }
