from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from clearinghouse.ledger.models import Entry


def balances(account_ids: Iterable[int], asset: str, *, until: date | None = None) -> defaultdict[int, Decimal]:
    """What each account holds of an asset: now, or at the end of a business date."""
    entries = _entries(account_ids, until).filter(asset=asset)
    return defaultdict(Decimal, entries.values_list("account").annotate(Sum("amount")))


def contents(account_ids: Iterable[int], *, until: date | None = None) -> defaultdict[int, dict[str, Decimal]]:
    """All that each account holds, by asset."""
    held: defaultdict[int, dict[str, Decimal]] = defaultdict(dict)
    sums = _entries(account_ids, until).values_list("account", "asset").annotate(total=Sum("amount"))
    for account_id, asset, total in sums.exclude(total=0):
        held[account_id][asset] = total
    return held


def _entries(account_ids: Iterable[int], until: date | None) -> QuerySet[Entry]:
    entries = Entry.objects.filter(account__in=list(account_ids))
    return entries.filter(transaction__business_date__lte=until) if until else entries
