"""From what the depository has done to its consequences: positions, fails and margin."""

from clearinghouse import events
from settlement.fails import assessing
from settlement.instructions import depositories
from settlement.instructions.book import Sitting
from settlement.instructions.models import Instruction
from settlement.instructions.services import close_positions


def catch_up(sitting: Sitting) -> None:
    """Follow news of what is overdue. What is due today waits for the end of the day."""
    market = sitting.market
    depositories.of(market).settle(sitting, Instruction.objects.filter(market=market).overdue())
    close_positions(sitting)
    if assessing.assess(sitting) and not sitting.closing:
        events.margin_inputs_changed.send(Instruction, market=market, stamp=sitting.stamp)
