from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from clearinghouse.ledger.models import Entry


def balances(account_ids: Iterable[int], asset: str, *, until: date | None = None) -> defaultdict[int, Decimal]:
    """What each account holds of an asset: now, or at the end of a business date."""
    entries = Entry.objects.filter(account__in=list(account_ids), asset=asset)
    if until:
        entries = entries.filter(transaction__business_date__lte=until)
    return defaultdict(Decimal, entries.values_list("account").annotate(Sum("amount")))
