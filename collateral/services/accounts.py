"""Opening collateral accounts."""

from django.db.models import Q

from clearinghouse import events
from clearinghouse.ledger import services as ledger
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral.models import CollateralAccount, Requirement
from members.models import InvestorAccount, Member, PositionAccount


def open_accounts(market: Market, stamp: Stamp) -> None:
    """Give each new clearing member the standard accounts, and one for each segregated client that it clears."""
    new = list(market.members.clearing().filter(requirement=None))
    accounts = [CollateralAccount(member=m, kind=kind, code=kind) for m in new for kind in CollateralAccount.STANDARD]
    clients = _for_segregated_clients(market)
    names = [f"collateral/{account.code}/{account.member.code}" for account in accounts]
    names += [f"collateral/segregated/{account.client_id}/{account.member.code}" for account in clients]
    ids = ledger.open_accounts(market, names)
    for account, name in zip([*accounts, *clients], names, strict=True):
        account.ledger_account_id = ids[name]
    CollateralAccount.objects.bulk_create([*accounts, *clients])
    Requirement.objects.bulk_create(Requirement(member=member) for member in new)
    if clients:
        events.margin_inputs_changed.send(Member, market=market, stamp=stamp)


def _for_segregated_clients(market: Market) -> list[CollateralAccount]:
    """A trading member's client has its account with the clearer, under a code such as `T/SEG-C1`."""
    owned = InvestorAccount.objects.filter(~Q(segregated_in=None), member__market=market).values("segregated_in")
    opened = set(CollateralAccount.objects.filter(member__market=market).values_list("member", "client"))
    accounts = []
    for client in PositionAccount.objects.filter(pk__in=owned).select_related("member__clearer").order_by("pk"):
        member = client.member
        if ((member.clearer_id or member.pk), client.pk) not in opened:
            code = client.code if member.is_clearing else f"{member.code}/{client.code}"
            kind = CollateralAccount.Kind.SEGREGATED
            accounts.append(CollateralAccount(member=member.clearer or member, kind=kind, code=code, client=client))
    return accounts
