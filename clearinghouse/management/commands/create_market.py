from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.management.base import OperatorCommand, iso_date
from clearinghouse.markets import services
from clearinghouse.markets.rulebook import reading


class Command(OperatorCommand):
    help = "Open a market on a business date."

    def add_arguments(self, parser: CommandParser) -> None:
        presets = ", ".join(reading.preset_names())
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--rulebook", required=True, metavar="PRESET_OR_FILE", help=f"{presets}, or a TOML file")
        parser.add_argument("--date", required=True, type=iso_date, help="its first business date")
        parser.add_argument("--name", default="", help="for pages and documents; by default its code")

    def handle(self, *args: Any, **options: Any) -> None:
        versions = reading.read(options["rulebook"])
        market = services.create_market(options["code"], versions, options["date"], self.stamp(), name=options["name"])
        self.stdout.write(f"Opened {market} on {market.business_date}, in {market.currency}: {market.rules.title}.")
