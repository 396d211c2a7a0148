from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.access import HOUSE
from clearinghouse.errors import Refusal
from clearinghouse.management.base import OperatorCommand, add_market, iso_date
from clearinghouse.management.output import add_format, print_rows
from clearinghouse.markets.queries import market_by_code
from margin.backtests import queries, services
from margin.backtests.reports import OF_RATES, TABLES
from margin.simulator.suppositions import draft_named


class Command(OperatorCommand):
    help = "Set margin against the losses that followed. It first keeps the daily tests that no worker has made."

    def add_arguments(self, parser: CommandParser) -> None:
        add_market(parser)
        shows = "; ".join(f"{name}: {shows}" for name, (_, shows) in TABLES.items())
        parser.add_argument("--by", choices=list(TABLES), default="instruments", help=shows)
        parser.add_argument("--date", type=iso_date, help="the last day to test; by default the business date")
        span = parser.add_mutually_exclusive_group()
        span.add_argument("--days", type=int, default=queries.USUAL_DAYS, help="trading days; by default %(default)s")
        span.add_argument("--all", action="store_const", const=queries.MOST_DAYS, dest="days", help="the whole history")
        parser.add_argument("--rulebook", default="", metavar="PRESET_OR_FILE", help="test the rates of a draft")
        add_format(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        if options["days"] < 1:
            raise Refusal("bad_option", "--days is 1 or more.")
        if options["date"] and options["date"] > market.business_date:
            raise Refusal("date_out_of_range", f"The business date of {market} is only {market.business_date}.")
        if options["rulebook"] and options["by"] not in OF_RATES:
            raise Refusal("bad_option", f"Accounts are tested as they were margined. Use --by {' or '.join(OF_RATES)}.")
        draft = draft_named(market, options["rulebook"])
        services.catch_up(market, self.stamp())
        period = queries.Period(market, options["date"], options["days"], draft.margin.rates if draft else None)
        print_rows(TABLES[options["by"]][0](period, HOUSE), "backtest", options["format"])
