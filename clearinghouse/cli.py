"""The `clearinghouse` command: Django's management commands, with a database that is running and up to date."""

import os
import signal
import sys
from contextlib import ExitStack, closing

import django
import psycopg
from django.conf import settings
from django.core.management import call_command, execute_from_command_line
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from clearinghouse import locks
from clearinghouse.errors import BrokenInvariant, Refusal
from clearinghouse.runtime import home
from clearinghouse.runtime.postgres import EmbeddedPostgres

WITHOUT_DATABASE = {"help", "version", "--version", "check", "spectacular"}
WITHOUT_MIGRATING = {"makemigrations", "migrate", "showmigrations", "sqlmigrate"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "clearinghouse.settings")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as it is under nohup
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        _run(sys.argv[1:] or ["help"])
        sys.stdout.flush()
    except (Refusal, BrokenInvariant) as error:
        sys.exit(str(error))
    except OperationalError as error:
        busy = isinstance(error.__cause__, psycopg.errors.LockNotAvailable)
        sys.exit("The market is busy with other work. Try again." if busy else f"The database failed: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: list[str]) -> None:
    command = arguments[0]
    if command == "demo":
        _move_to_demo_home()
    django.setup()
    with ExitStack() as stack:
        if command not in WITHOUT_DATABASE and not {"-h", "--help"} & set(arguments):
            if settings.EMBEDDED_DATABASE:
                stack.enter_context(EmbeddedPostgres(settings.HOME).joined())
            stack.enter_context(closing(connection))
            if command not in WITHOUT_MIGRATING:
                _migrate()
        execute_from_command_line(["clearinghouse", *arguments])


def _move_to_demo_home() -> None:
    """Made-up data and generated passwords must never reach a real database, broker or mail server."""
    os.environ["CLEARINGHOUSE_HOME"] = str(home.locate() / "demo")
    for name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL"):
        if os.environ.pop(name, None):
            sys.stderr.write(f"The demo keeps to itself, and ignores {name}.\n")


def _migrate() -> None:
    with locks.held(locks.Lock.MIGRATION):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            sys.stderr.write("Preparing the database...\n")
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
