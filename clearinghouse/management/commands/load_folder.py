from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.files.disk import read_folder
from clearinghouse.management.loading import LoadCommand, options_of
from clearinghouse.markets.queries import market_by_code


class Command(LoadCommand):
    help = "Load the files in a folder that are named after kinds, such as members.csv: all of them, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", metavar="DIR", type=Path)
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        files, others = read_folder(options["folder"], options_of(options))
        self.load(market, files, dry_run=options["dry_run"])
        if others:
            self.stdout.write(f"Not loaded, since no kind has their names: {', '.join(others)}.")
