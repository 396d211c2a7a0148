"""Stands in for Django's command of this name, which would leave no audit entry."""

from typing import Any

from axes.utils import reset as reset_failures
from django.core.management.base import CommandParser
from django.db import transaction

from clearinghouse.management.base import OperatorCommand
from members.users.queries import user_by_name
from members.users.services import credentials


class Command(OperatorCommand):
    help = "Give a person a new, generated password, and lift any lock-out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--remove-authenticator", action="store_true", help="for one that is lost")

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        user, password = user_by_name(options["username"]), credentials.new_password()
        credentials.set_password(user, password, self.stamp())
        reset_failures(username=user.username)
        if options["remove_authenticator"]:
            credentials.remove_authenticator(user, self.stamp())
        self.stdout.write(f"Password of {user}: {password}")
