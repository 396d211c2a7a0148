"""The depository, behind one interface. A rulebook's `settlement.mode` chooses among these."""

from collections.abc import Sequence
from typing import Protocol

from clearinghouse.markets.models import Market
from settlement.instructions.book import Sitting
from settlement.instructions.depositories.by_exception import ByException
from settlement.instructions.depositories.external import External
from settlement.instructions.models import Instruction, InstructionQuerySet


class Depository(Protocol):
    first_status: str
    """That of a new instruction. The pending ones are those that the depository has still to collect and answer."""

    def settle(self, sitting: Sitting, due: InstructionQuerySet) -> None:
        """Settle what can be of these open instructions, through `book`. To call it again must be harmless."""

    def faults(self, market: Market, overdue: Sequence[Instruction]) -> dict[int, int]:
        """By id, those that their own member holds up, each with the unsigned quantity that it has failed on."""


MODES: dict[str, Depository] = {"by_exception": ByException(), "external": External()}


def of(market: Market) -> Depository:
    return MODES[market.rules.settlement.mode]
