"""What our commands share."""

import argparse
import getpass
import os
import sys
from contextlib import suppress
from datetime import date
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, CommandError, CommandParser

from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp

DJANGO_OPTIONS = {"version", "verbosity", "settings", "pythonpath", "traceback", "no_color", "force_color"}


class OperatorCommand(BaseCommand):
    """A command for the trusted operator. A mistake in its arguments is a refusal like any other, and exits 1."""

    requires_system_checks: list[str] = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)
        for action in parser._actions:
            if action.dest in DJANGO_OPTIONS:
                action.help = argparse.SUPPRESS

        def refuse(message: str) -> NoReturn:
            if not parser.called_from_command_line:
                raise CommandError(message)
            sys.exit(f"{message}\n{parser.format_usage().strip()}")

        parser.error = refuse  # type: ignore[method-assign]
        return parser

    def stamp(self) -> Stamp:
        return operator_stamp()

    def tell(self, *lines: str) -> None:
        """Progress and warnings, which go to standard error."""
        for line in lines:
            self.stderr.write(line, style_func=str)

    def catch_up(self, market: Market) -> None:
        """Do the work that a worker would, so that margin and suspensions are current when the command exits."""
        for error in {job.error for job in jobs.run_upkeep(market)}:
            self.tell(f"Warning: margin is not up to date. {error}")


def operator_stamp() -> Stamp:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return Stamp.now(f"system:{getpass.getuser()}")
    return Stamp.now(f"system:{os.getuid()}")


def add_market(parser: CommandParser, *, required: bool = True) -> None:
    parser.add_argument("--market", required=required, metavar="CODE", help="the market's code")


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date. Write it as 2025-06-16.') from None
