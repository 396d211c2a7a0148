from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.access import HOUSE, Viewer
from clearinghouse.files.disk import read_file
from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.management.loading import add_dialect, add_mapping, options_of
from clearinghouse.management.output import add_format, print_rows
from clearinghouse.markets.queries import market_by_code
from margin.simulator import queries, suppositions
from members.queries import member_by_code


class Command(OperatorCommand):
    help = "Show margin before and after hypothetical trades, prices or rules. Nothing is stored."

    def add_arguments(self, parser: CommandParser) -> None:
        add_market(parser)
        parser.add_argument("--member", metavar="CODE", help="its book alone, as it would see it")
        parser.add_argument("--trades", action="append", default=[], type=Path, metavar="FILE", help="trades to add")
        parser.add_argument(
            "--price", action="append", default=[], metavar="SYMBOL=PRICE", help="AAA=9.50, AAA=-10%% or '*=-10%%'"
        )
        parser.add_argument("--rate", action="append", default=[], metavar="SYMBOL=RATE", help="AAA=15%%")
        parser.add_argument("--rulebook", default="", metavar="PRESET_OR_FILE", help="a draft, or the keys to change")
        parser.add_argument("--by", choices=["members", "accounts", "instruments"], default="members")
        add_format(parser)
        add_mapping(parser)
        add_dialect(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        market, viewer = market_by_code(options["market"]), HOUSE
        if options["member"] is not None:
            viewer = Viewer(market_id=market.pk, member_id=member_by_code(market, options["member"]).pk)
        supposed = suppositions.Supposition(
            [read_file("trades", path, options_of(options)) for path in options["trades"]],
            suppositions.shocks(suppositions.pairs(options["price"], "AAA=9.50 or AAA=-10%")),
            suppositions.rates(suppositions.pairs(options["rate"], "AAA=15%")),
            suppositions.draft_named(market, options["rulebook"]),
        )
        simulation = queries.simulate(market, viewer, supposed, self.stamp())
        self.tell(*simulation.notices)
        print_rows(getattr(simulation, options["by"]), "simulation", options["format"])
