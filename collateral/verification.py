from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Q, Sum

from clearinghouse.ledger.queries import contents
from clearinghouse.verification import check
from collateral.models import CollateralAccount, Movement, Withdrawal


@check("collateral against the ledger")
def movements_match_the_ledger() -> Iterator[str]:
    accounts = list(CollateralAccount.objects.select_related("member__market"))
    posted = contents(account.ledger_account_id for account in accounts)
    moved: defaultdict[int, dict[str, Decimal]] = defaultdict(dict)
    for account_id, asset, total in Movement.objects.values_list("account", "asset").annotate(Sum("amount")):
        moved[account_id][asset] = total
    for account in accounts:
        held, added, name = (
            posted[account.ledger_account_id],
            moved[account.pk],
            f"{account.member.market} account {account}",
        )
        for asset in sorted({*held, *added}):
            if (balance := held.get(asset, 0)) != added.get(asset, 0):
                yield f"{name} holds {balance} {asset}, but its movements add up to {added.get(asset, 0)}."
            elif balance < 0:
                yield f"{name} holds {balance} {asset}, which is below zero."


@check("withdrawals against their requests")
def withdrawals_follow_their_requests() -> Iterator[str]:
    matching = (
        Q(status="reserved", request__status="pending")
        | Q(status="paid", request__status="approved")
        | Q(status="released") & ~Q(request__status="pending")
    )
    for withdrawal in Withdrawal.objects.exclude(matching).select_related("market", "request"):
        request = withdrawal.request
        yield f"{withdrawal.market} withdrawal {withdrawal} is {withdrawal.status}, but {request} is {request.status}."
