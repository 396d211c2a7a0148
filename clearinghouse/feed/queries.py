from typing import Any

from django.db.models import Max, Q, QuerySet

from clearinghouse.access import Viewer
from clearinghouse.feed.kinds import KINDS
from clearinghouse.feed.models import Event, Webhook


def latest_number(market_id: int) -> int:
    return Event.objects.filter(market=market_id).aggregate(latest=Max("number"))["latest"] or 0


def page_after(market_id: int, viewer: Viewer, cursor: int, size: int, **narrowed: Any) -> tuple[list[Event], int]:
    """The next events that the viewer may see, and the cursor from which to go on. It moves past those it may not."""
    latest = latest_number(market_id)
    events = Event.objects.filter(market=market_id, number__gt=cursor, number__lte=latest, **narrowed)
    page = list(events.filter(_seen_by(viewer)).order_by("number")[:size])
    return page, (page[-1].number or 0) if len(page) == size else max(cursor, latest)


def working_webhooks() -> QuerySet[Webhook]:
    return Webhook.objects.filter(removed_at=None, user__is_active=True).exclude(secret="")


def as_json(event: Event) -> dict[str, Any]:
    times = {"at": event.at.isoformat(), "business_date": event.business_date.isoformat()}
    return {"number": event.number, "kind": event.kind, **times, "data": event.data}


def _seen_by(viewer: Viewer) -> Q:
    if viewer.is_house:
        return Q()
    if viewer.member_id:
        return Q(member_ids__contains=[viewer.member_id])
    return Q(kind__in=[kind for kind, outsiders in KINDS.items() if viewer.holds_anywhere(outsiders)])
