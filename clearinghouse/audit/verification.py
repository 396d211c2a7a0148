from collections.abc import Iterator

from clearinghouse.audit.models import Entry, Head, Seal
from clearinghouse.verification import check


@check("audit chain")
def chain_is_whole() -> Iterator[str]:
    number, previous = 0, ""
    for seal in Seal.objects.select_related("entry").order_by("number").iterator():
        if seal.number != number + 1:
            yield f"Audit entry {number + 1} is missing."
        elif seal.entry.chained_hash(seal.number, previous) != seal.hash:
            yield f"Audit entry {seal.number} was changed."
        number, previous = seal.number, seal.hash
    head = Head.objects.first() or Head()
    if (head.number, head.hash) != (number, previous):
        yield f"The audit chain should end at entry {head.number}, and its end does not match."
    for entry in Entry.objects.filter(seal=None, unsealed=None):
        yield f'The audit entry "{entry}" is outside the chain.'
