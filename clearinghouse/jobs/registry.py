"""Kinds of job. Each app adds its own in a `tasks` module."""

from collections.abc import Callable
from dataclasses import dataclass

from clearinghouse.registry import Registry

Handler = Callable[..., None]


@dataclass(frozen=True)
class JobKind:
    name: str
    handler: Handler
    urgent: bool
    upkeep: bool

    @property
    def queue(self) -> str:
        return "urgent" if self.urgent else "background"


job_kinds = Registry[JobKind]("job", module="tasks")


def job(name: str, *, urgent: bool = False, upkeep: bool = False) -> Callable[[Handler], JobKind]:
    """Register `handler(market, stamp, **arguments)`. It runs its own transactions, and must be safe to run again.

    Urgent jobs have their own queue, so that margin never waits behind PDFs. Upkeep is urgent work that only brings
    figures up to date, so a command may do it in a worker's place.
    """
    return lambda handler: job_kinds.add(JobKind(name, handler, urgent or upkeep, upkeep))
