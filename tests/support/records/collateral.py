from decimal import Decimal

from clearinghouse.documents import scans
from collateral.models import Accrual, Paper
from collateral.queries import account_of
from tests.support.scans import scan


def add(desk):
    """The usual rulebook takes no papers and pays no interest, so those rows are made directly."""
    market, member = desk.market, desk.member("G")
    account = account_of(member, "margin")
    desk.deposit(G=10**6)
    desk.act("staff", "withdraw-cash", member, amount="1", reference="RESERVED")
    desk.carry_out("set-theoretical-price", market.instruments.get(symbol="AAA"), price="9")
    terms = {"type": "fixed_deposit", "issuer": "Example Bank", "currency": "AED", "amount": Decimal(1)}
    Paper.objects.create(
        market=market, account=account, reference="FDR", scan=scans.keep(scan(), member, desk.stamp), **terms
    )
    terms = {"currency": "AED", "days": 1, "balance": Decimal(1000), "rate": Decimal("0.036"), "year": 360}
    Accrual.objects.create(account=account, first_date=market.opened_date, **terms)
