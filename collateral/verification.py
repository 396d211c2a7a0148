from collections.abc import Iterator

from django.db.models import Sum

from clearinghouse.ledger.queries import balances
from clearinghouse.markets.models import Market
from clearinghouse.verification import check
from collateral.models import CollateralAccount


@check("collateral against the ledger")
def movements_match_the_ledger() -> Iterator[str]:
    for market in Market.objects.all():
        accounts = CollateralAccount.objects.filter(member__market=market).annotate(
            moved=Sum("movements__amount", default=0)
        )
        posted = balances((account.ledger_account_id for account in accounts), market.currency)
        for account in accounts:
            if (balance := posted[account.ledger_account_id]) != account.moved:
                yield f"{market} account {account} holds {balance}, but its movements add up to {account.moved}."
