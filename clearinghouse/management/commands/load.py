from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.files.disk import read_file
from clearinghouse.files.kinds import kinds
from clearinghouse.management.loading import LoadCommand, add_mapping, options_of
from clearinghouse.markets.queries import market_by_code


class Command(LoadCommand):
    help = "Load one file whole, or not at all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(kind.name for kind in kinds))
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV or XLSX, gzipped or not")
        super().add_arguments(parser)
        add_mapping(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        file = read_file(options["kind"], options["file"], options_of(options))
        self.load(market, [file], dry_run=options["dry_run"])
