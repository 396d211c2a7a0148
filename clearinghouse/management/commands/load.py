from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.files.disk import read_file
from clearinghouse.files.kinds import kinds
from clearinghouse.files.options import Options, parse_constants, parse_renames
from clearinghouse.management.loading import LoadCommand
from clearinghouse.markets.queries import market_by_code


class Command(LoadCommand):
    help = "Load one file whole, or not at all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(kind.name for kind in kinds))
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV or XLSX, gzipped or not")
        super().add_arguments(parser)
        parser.add_argument("--map", action="append", default=[], metavar="THEIRS=ours", help="rename a column")
        parser.add_argument("--set", action="append", default=[], metavar="column=value", help="add a column")

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        reading = Options(parse_renames(options["map"]), parse_constants(options["set"]), **self.dialect(options))
        self.load(market, [read_file(options["kind"], options["file"], reading)], dry_run=options["dry_run"])
