from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.day.queries import date_to_finish
from clearinghouse.day.runner import Runner
from clearinghouse.management.base import OperatorCommand, add_market, iso_date
from clearinghouse.markets.queries import market_by_code


class Command(OperatorCommand):
    help = "Finish the business date and open the next. After a failure, it goes on from the step that failed."

    def add_arguments(self, parser: CommandParser) -> None:
        add_market(parser)
        parser.add_argument("--date", type=iso_date, help="the date to finish; if it is finished, nothing happens")

    def handle(self, *args: Any, **options: Any) -> None:
        market = market_by_code(options["market"])
        day = options["date"] or date_to_finish(market)
        runner = Runner(self.stamp().by, on_step=lambda record: self.tell(f"{record.run}: {record.outcome}"))
        runner.finish_day(market, day)
        market.refresh_from_db()
        self.stdout.write(f"{market} has finished {day}. Its business date is {market.business_date}.")
