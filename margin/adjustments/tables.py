"""Blocks about adjustments that both staff and the member see."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Page
from django.db.models import Q

from clearinghouse.markets.models import Market
from clearinghouse.pages.blocks import Columns, Table
from clearinghouse.pages.values import Sourced, Status
from margin.adjustments import queries
from margin.adjustments.models import AdditionalMargin, CustodianNotice, Decision, Exemption, UpfrontException
from members.models import Member

LATEST = 20


def status(decision: Decision) -> Status:
    return Status(decision.status_on(decision.member.market.business_date))


def event_days(market: Market) -> Table:
    columns: Columns = {"Date": lambda day: day.date, "Event": lambda day: day.event}
    return Table("Event days", columns, list(queries.coming_event_days(market)), "No event day is declared.")


def decisions(member: Member, link: Callable[[Any, object], object] = lambda record, value: value) -> list[Table]:
    """A table for each kind that the member, or a member for which it clears, has had: the latest first."""
    money = member.market.money
    span: Columns = {"From": lambda row: row.from_date, "Until": lambda row: row.until_date}
    kinds: list[tuple[Any, str, Columns]] = [
        (
            UpfrontException,
            "Exceptions to up-front margin",
            {"Event day": lambda row: link(row, row.from_date), "Limit": lambda row: money(row.limit)},
        ),
        (AdditionalMargin, "Additional margin", {"Amount": lambda row: link(row, money(row.amount)), **span}),
        (
            Exemption,
            "The regulator's exemptions",
            {"Exempt": lambda row: link(row, row), "Reference": lambda row: row.reference, **span},
        ),
    ]
    tables = []
    for model, title, columns in kinds:
        rows = model.objects.filter(Q(member=member) | Q(member__clearer=member)).select_related("member__market")
        if latest := list(rows.order_by("-pk")[:LATEST]):
            tables.append(Table(title, {**columns, "Status": status, "Reason": _reason}, latest))
    return tables


def notices(market: Market, rows: list[CustodianNotice] | Page[CustodianNotice]) -> Table:
    columns: Columns = {
        "Reference": lambda notice: notice.reference,
        "Trade": lambda notice: notice.trade.trade_id,
        "Member": lambda notice: notice.member.code,
        "Side": lambda notice: notice.get_side_display(),
        "Status": lambda notice: Status(notice.status),
        "Reason": lambda notice: notice.reason,
        "Recorded": lambda notice: market.local(notice.at),
    }
    note = "The latest notice on a side stands. A rejected or reversed side is margined net."
    return Table("Custodians' notices", columns, rows, "No custodian has rejected or reversed a trade.", note=note)


def _reason(decision: Decision) -> object:
    return Sourced(decision.reason, f"Ended: {decision.end_reason}") if decision.ended_at else decision.reason
