"""Interest on cash: accrued at each close, and paid when the next month opens. It needs the market's day lock."""

from clearinghouse.ledger.queries import contents
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral import queries
from collateral.calculations import interest
from collateral.models import Accrual, CollateralAccount, Movement
from collateral.services import movements
from collateral.services.movements import Leg


def accrue(market: Market) -> int:
    """After the cut-off: each closing balance earns until the next business date. Returns how many do."""
    rules, day = market.rules.collateral, market.business_date
    if not any(rules.interest.values()):
        return 0
    accounts = list(queries.accounts_of(market.members.clearing()))
    held = contents((account.ledger_account_id for account in accounts), until=day)
    earning = [
        {"account": account, "currency": currency, "balance": balance, "rate": rate, "year": rules.interest_year}
        for account in accounts
        for currency, rate in rules.interest.items()
        if rate and (balance := held[account.ledger_account_id].get(currency))
    ]
    Accrual.objects.bulk_create(
        Accrual(first_date=first, days=days, **terms)
        for first, days in interest.spans(day, market.booking_date)
        for terms in earning
    )
    return len(earning)


def pay(market: Market, stamp: Stamp) -> int:
    """Pay what earlier months have earned, and count the payments.

    It goes to free cash, so that it changes no cover. A segregated client's stays in that client's account.
    """
    day = market.business_date
    unpaid = Accrual.objects.filter(account__member__market=market, paid_date=None, first_date__lt=day.replace(day=1))
    payments = [month for month in queries.by_month(unpaid) if month.earned]
    for account, since, _, earned, _ in payments:
        segregated = account.kind == CollateralAccount.Kind.SEGREGATED
        target = account if segregated else queries.account_of(account.member, "free_cash")
        leg, key = Leg(target, earned.currency, earned.amount), f"interest/{since:%Y-%m}/{account.pk}/{earned.currency}"
        reference = f"{since:%b %Y}, {account.get_kind_display().lower()}"
        movements.record(market, Movement.Kind.INTEREST, [leg], reference, stamp, key=key)
    unpaid.update(paid_date=day)
    return len(payments)
