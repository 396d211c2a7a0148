from clearinghouse.pages.blocks import Page, Table, paged
from collateral import queries, tables
from collateral.acts import WITHDRAW
from members.portal.frame import Visit, page


@page("collateral/", menu=(30, "Collateral"), clearing_only=True)
def collateral(visit: Visit) -> Page:
    money = visit.market.money
    columns = {
        "Business date": lambda movement: movement.transaction.business_date,
        "Reference": lambda movement: movement.reference,
        "Account": lambda movement: movement.account.get_kind_display(),
        "Paid in": lambda movement: money(movement.amount) if movement.amount > 0 else None,
        "Paid out": lambda movement: money(-movement.amount) if movement.amount < 0 else None,
    }
    movements = paged(visit.request, queries.movements(visit.market, visit.viewer).order_by("-pk"))
    return Page(
        "Collateral",
        [
            *visit.pending(WITHDRAW),
            tables.accounts(visit.member),
            Table("Movements", columns, movements, "Cash shows here once the house has recorded your payment."),
        ],
        visit.buttons(visit.member, WITHDRAW),
    )
