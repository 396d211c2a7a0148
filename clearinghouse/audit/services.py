from typing import TYPE_CHECKING, Any

from django.db import transaction

from clearinghouse.audit.models import Entry, Head, Seal, Unsealed
from clearinghouse.stamps import Stamp

if TYPE_CHECKING:
    from clearinghouse.markets.models import Market

SEALED_AT_ONCE = 5000


@transaction.atomic(savepoint=False)
def record(stamp: Stamp, action: str, market: "Market | None", subject: object, /, **detail: Any) -> None:
    """Note an act, in the transaction that carries it out."""
    if stamp.approval:
        detail["request"], detail["approved_by"] = stamp.approval
    entry = Entry.objects.create(
        at=stamp.at, by=stamp.by, action=action, market=market, subject=str(subject), detail=detail
    )
    Unsealed.objects.create(entry=entry)
    transaction.on_commit(seal, robust=True)


def seal() -> None:
    """Chain the committed entries. If another process is at it, leave them to the next call; beat makes one."""
    if not Unsealed.objects.exists():
        return
    Head.objects.bulk_create([Head(pk=1)], ignore_conflicts=True)
    with transaction.atomic():
        head = Head.objects.select_for_update(skip_locked=True).first()
        if head is None:
            return
        waiting = list(Unsealed.objects.order_by("pk").values_list("pk", flat=True)[:SEALED_AT_ONCE])
        seals = []
        for entry in Entry.objects.filter(pk__in=waiting).order_by("pk"):
            head.number += 1
            head.hash = entry.chained_hash(head.number, head.hash)
            seals.append(Seal(number=head.number, entry=entry, hash=head.hash))
        Seal.objects.bulk_create(seals)
        Unsealed.objects.filter(pk__in=waiting).delete()
        head.save()
