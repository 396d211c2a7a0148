from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.access import HOUSE
from clearinghouse.errors import Refusal
from clearinghouse.management.base import OperatorCommand, add_market, iso_date
from clearinghouse.management.output import add_format, print_rows
from clearinghouse.markets.queries import market_by_code
from clearinghouse.reports.registry import reports


class Command(OperatorCommand):
    help = "Print a report as it stands now, or as at the end of a date. With no name, list the reports."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME", nargs="?")
        add_market(parser, required=False)
        parser.add_argument("--date", type=iso_date, help="a finished business date")
        add_format(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["name"] is None:
            for report in reports:
                self.stdout.write(f"{report.name:<24}{report.description}")
            return
        report = reports[options["name"]]
        if options["market"] is None:
            raise Refusal("market_required", "Name the market with --market.")
        rows = report.run(market_by_code(options["market"]), options["date"], HOUSE)
        print_rows(rows, report.name, options["format"])
