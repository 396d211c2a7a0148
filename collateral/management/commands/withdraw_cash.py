import argparse
import re
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.ledger import assets
from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.markets.queries import market_by_code
from collateral.queries import account_of
from collateral.services import withdrawals
from collateral.services.movements import Leg
from members.queries import member_by_code


class Command(OperatorCommand):
    help = "Pay out cash collateral that margin does not need."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("member", metavar="MEMBER")
        parser.add_argument("amount", metavar="AMOUNT", type=_amount)
        add_market(parser)
        parser.add_argument("--reference", required=True, help="asking again with the same one pays nothing more")
        parser.add_argument("--account", default="margin", help="margin, free_cash, a client's code and so on")
        parser.add_argument("--currency", type=_currency, help="by default, the market's")

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        account = account_of(member_by_code(market, options["member"]), options["account"])
        self.catch_up(market)
        leg = Leg(account, options["currency"] or market.currency, options["amount"])
        movement = withdrawals.withdraw(leg, options["reference"], self.stamp())
        self.catch_up(market)
        self.stdout.write(f"{movement}: {assets.size(leg.asset, leg.amount)} withdrawn from the {account} account.")


def _amount(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise argparse.ArgumentTypeError(f'"{text}" is not an amount. Write it as 1500.50.')
    return Decimal(text)


def _currency(text: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise argparse.ArgumentTypeError(f'"{text}" is not a currency. Write it as USD.')
    return text.upper()
