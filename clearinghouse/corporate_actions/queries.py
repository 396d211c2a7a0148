from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from django.db.models import QuerySet

from clearinghouse.corporate_actions.calculations import Ratios
from clearinghouse.corporate_actions.models import CorporateAction
from clearinghouse.markets.models import Market


def actions_of(market: Market) -> QuerySet[CorporateAction]:
    return CorporateAction.objects.filter(instrument__market=market)


def ratios(market: Market, proposed: Iterable[CorporateAction] = ()) -> Ratios:
    """`proposed` ones count as if they were stored, in place of any of the same instrument, type and date."""
    actions = {
        (action.instrument_id, action.type, action.ex_date): action for action in (*actions_of(market), *proposed)
    }
    found: dict[int, list[tuple[date, Fraction]]] = {}
    for action in actions.values():
        if not action.cancelled:
            ratio = Fraction(action.shares_after, action.old_shares)
            found.setdefault(action.instrument_id, []).append((action.ex_date, ratio))
    return found
