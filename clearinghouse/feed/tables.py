"""Blocks about webhooks that both staff and a member's administrator see."""

from django.db.models import QuerySet
from django.http import HttpRequest

from clearinghouse.feed.models import Delivery, Webhook
from clearinghouse.pages.blocks import Columns, Table, paged
from clearinghouse.pages.values import Status


def status(webhook: Webhook) -> Status:
    return Status(webhook.status, "bad" if webhook.status == "failing" else "")


def deliveries(request: HttpRequest, attempts: QuerySet[Delivery]) -> Table:
    columns: Columns = {
        "At": lambda attempt: attempt.webhook.market.local(attempt.at),
        "Address": lambda attempt: attempt.webhook,
        "Carried": str,
        "Status": lambda attempt: Status("sent" if attempt.succeeded else "failed"),
        "Outcome": lambda attempt: attempt.outcome,
    }
    rows = paged(request, attempts.select_related("webhook__market").order_by("-pk"))
    return Table("Delivery log", columns, rows, "Nothing has been posted yet.")
