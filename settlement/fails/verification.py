from collections.abc import Iterator

from django.db.models import Sum

from clearinghouse.ledger.models import Entry
from clearinghouse.verification import check
from settlement.fails.models import Charge
from settlement.instructions.book import CHARGES, FEES


@check("charges against the ledger")
def charges_are_posted() -> Iterator[str]:
    """A day's compensation and late fee for one fail are one transaction."""
    posted = Entry.objects.filter(transaction__key__startswith="fail/")
    debits = {
        (key, name): total
        for key, name, total in posted.values_list("transaction__key", "account__name").annotate(Sum("amount"))
    }
    sums = Charge.objects.values_list("market__code", "fail", "date", "type", "payer__code", "payee__code")
    owed: dict[tuple[str, str, str], int] = {}
    for market, fail, day, kind, payer, payee, total in sums.annotate(Sum("amount")):
        if kind != Charge.Type.CASH_SUBSTITUTION and payer != payee:  # the pool's check covers substitutions
            for name, sign in ((CHARGES + payer, -1), (CHARGES + payee, 1)) if payee else ((FEES + payer, -1),):
                place = (market, f"fail/{fail}/{day}/open", name)
                owed[place] = owed.get(place, 0) + sign * total
    for (market, key, name), total in sorted(owed.items()):
        if debits.get((key, name), 0) != total:
            yield f"{market}: the charges of {key} come to {total:,} for {name}, and the ledger differs."
