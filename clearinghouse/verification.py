"""The checks behind `verify`. Each app adds its own in a `verification` module."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import connection, transaction

from clearinghouse.registry import Registry

Differences = Callable[[], Iterator[str]]


@dataclass(frozen=True)
class Check:
    name: str
    differences: Differences


checks = Registry[Check]("check", module="verification")


def check(name: str) -> Callable[[Differences], Check]:
    """Register a function that yields one sentence for each difference it finds."""
    return lambda differences: checks.add(Check(name, differences))


def verify() -> dict[str, list[str]]:
    """The differences that each check finds."""
    with one_moment():
        return {check.name: list(check.differences()) for check in checks}


@contextmanager
def one_moment() -> Iterator[None]:
    """Read from one snapshot, so that work committed meanwhile does not look like a difference."""
    outermost = not connection.in_atomic_block
    with transaction.atomic(), connection.cursor() as cursor:
        if outermost:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield
