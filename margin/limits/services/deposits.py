"""The deposit against which an order's margin is checked."""

from collections.abc import Sequence

from clearinghouse.markets.models import Market
from margin.limits import queries
from margin.limits.models import Deposit
from margin.runs.queries import Standing


def note(market: Market, standings: Sequence[Standing]) -> None:
    """Keep what a check of cover has found, so that an order needs no valuation of its own. Needs the margin lock."""
    if queries.checks_margin(market):
        deposits = [Deposit(member=standing.member, amount=queries.deposit_in(standing)) for standing in standings]
        Deposit.objects.bulk_create(deposits, update_conflicts=True, update_fields=["amount"], unique_fields=["member"])
