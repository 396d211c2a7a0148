from collections.abc import Iterator

from django.db.models import Sum

from clearinghouse.ledger.models import Entry, Transaction
from clearinghouse.verification import check


@check("ledger")
def books_balance() -> Iterator[str]:
    sums = Entry.objects.values_list("transaction", "asset").annotate(total=Sum("amount")).exclude(total=0)
    for transaction_id, asset, total in sums:
        yield f"Ledger transaction {transaction_id} is out by {total} {asset}."
    for empty in Transaction.objects.filter(entries=None):
        yield f"Ledger transaction {empty.pk} has no entries."
