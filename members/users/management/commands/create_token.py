from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.management.base import OperatorCommand
from members.users.queries import user_by_name
from members.users.services import tokens


class Command(OperatorCommand):
    help = "Print a new API token for a system. It is shown once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--days", type=int, default=90, help="how long it lasts (default: %(default)s)")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(tokens.create(user_by_name(options["username"]), options["days"], self.stamp()))
