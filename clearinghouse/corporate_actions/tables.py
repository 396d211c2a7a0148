"""Corporate actions, as staff and members both see them."""

from decimal import Decimal

from clearinghouse.corporate_actions.models import CorporateAction
from clearinghouse.pages.blocks import Columns
from clearinghouse.pages.values import Status


def status(action: CorporateAction) -> Status:
    ahead = action.ex_date > action.instrument.market.business_date
    return Status("cancelled" if action.cancelled else "announced" if ahead else "done")


def price_factor(action: CorporateAction) -> Decimal:
    """What earlier closes are multiplied by, for reading. Returns use the exact fraction."""
    return round(Decimal(action.old_shares) / action.shares_after, 6)


COLUMNS: Columns = {
    "Ex-date": lambda action: action.ex_date,
    "Type": lambda action: action.get_type_display(),
    "New shares for old": lambda action: action.terms,
    "Earlier closes ×": price_factor,
    "Status": status,
}
