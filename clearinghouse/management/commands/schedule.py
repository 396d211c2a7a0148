from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.markets.queries import market_by_code
from clearinghouse.markets.services import switch_schedule


class Command(OperatorCommand):
    help = "Switch a market's schedule on or off. While it is on, `serve` runs the day at the rulebook's times."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("state", choices=["on", "off"])
        add_market(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        switch_schedule(market, self.stamp(), on=options["state"] == "on")
        self.stdout.write(f"The schedule of {market} is {options['state']}.")
