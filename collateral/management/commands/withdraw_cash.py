import argparse
import re
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.markets.queries import market_by_code
from collateral import services
from collateral.models import CollateralAccount
from collateral.queries import account_of
from members.queries import member_by_code


class Command(OperatorCommand):
    help = "Pay out cash collateral that margin does not need."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("member", metavar="MEMBER")
        parser.add_argument("amount", metavar="AMOUNT", type=_amount)
        add_market(parser)
        parser.add_argument("--reference", required=True, help="asking again with the same one pays nothing more")
        parser.add_argument("--account", choices=CollateralAccount.Kind.values, default="margin")

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        account = account_of(member_by_code(market, options["member"]), options["account"])
        self.catch_up(market)
        movement = services.withdraw_cash(account, options["amount"], options["reference"], self.stamp())
        self.catch_up(market)
        self.stdout.write(
            f"{movement}: {market.money(-movement.amount)} withdrawn from the {movement.account} account."
        )


def _amount(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise argparse.ArgumentTypeError(f'"{text}" is not an amount. Write it as 1500.50.')
    return Decimal(text)
