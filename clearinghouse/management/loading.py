"""What `load` and `load_folder` share."""

from collections.abc import Sequence
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.files import services
from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.markets.models import Market


class LoadCommand(OperatorCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        add_market(parser)
        parser.add_argument("--dry-run", action="store_true", help="check everything, and store nothing")
        parser.add_argument("--encoding", default="", help="for text that is not UTF-8, such as cp1256")
        parser.add_argument("--decimal-mark", choices=[".", ","], default="", metavar="MARK", help="a point or a comma")
        parser.add_argument("--date-order", choices=["dmy", "mdy"], default="", help="for dates such as 05/06/2025")

    @staticmethod
    def dialect(options: dict[str, Any]) -> dict[str, Any]:
        return {name: options[name] for name in ("encoding", "decimal_mark", "date_order")}

    def load(self, market: Market, files: Sequence[services.File], *, dry_run: bool) -> None:
        for load in services.load_files(market, files, self.stamp(), dry_run=dry_run):
            self.stdout.write(f"{load.name}: {load.summary}.")
            for warning in load.warnings:
                self.stdout.write(f"  {warning}")
        if dry_run:
            self.stdout.write("This was a dry run. Nothing was stored.")
        else:
            self.catch_up(market)
