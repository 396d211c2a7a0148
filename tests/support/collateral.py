"""Short ways to move a member's collateral, and to read what it counts for."""

from decimal import Decimal

from clearinghouse import blobs
from clearinghouse.documents.models import Document
from clearinghouse.documents.services import rendered
from clearinghouse.ledger import assets
from collateral import queries
from collateral.services import transfers, withdrawals
from collateral.services.movements import Leg
from tests.support.checks import words_of_pdf
from tests.support.desk import numbers

HEADER = "reference,member,type,account,currency,amount,symbol,quantity,issuer,issued,expires"


def lodge(desk, member="A", **row):
    row = {"reference": f"L{next(numbers)}", "member": member, **row}
    return desk.load(collateral=f"{','.join(row)}\n{','.join(map(str, row.values()))}")


def pledge(desk, symbol, quantity, **more):
    return lodge(desk, type="security", symbol=symbol, quantity=quantity, **more)


def withdraw(desk, amount, reference="W1", account="margin", symbol=None):
    asset = assets.security(symbol) if symbol else desk.market.currency
    leg = Leg(queries.account_of(desk.member("A"), account), asset, Decimal(amount))
    return withdrawals.withdraw(leg, reference, desk.stamp)


def transfer(desk, source, target, amount, member="A"):
    accounts = (queries.account_of(desk.member(member), code) for code in (source, target))
    transfers.transfer_cash(*accounts, desk.market.money(Decimal(amount)), f"X{next(numbers)}", desk.stamp)
    desk.catch_up()


def line(desk, holding, day=None, member="A"):
    [row] = [
        row for row in desk.report("collateral_lines", day) if (row["member"], row["holding"]) == (member, holding)
    ]
    return row


def balances(desk, member="A"):
    rows = desk.report("collateral")
    return {
        row["account"]: Decimal(row["balance"]) for row in rows if row["member"] == member and Decimal(row["balance"])
    }


def latest(kind, member="A"):
    return Document.objects.filter(kind=kind, member__code=member).latest("pk")


def latest_pdf(kind, member="A"):
    return words_of_pdf(blobs.get(rendered(latest(kind, member), "pdf").sha256))
