"""Blocks about instructions that both staff and the member see."""

from clearinghouse.pages.blocks import Columns, Table
from clearinghouse.pages.values import Status
from settlement.instructions.models import Instruction

TONES = {"complete": "good", "cancelled": "bad"}


def status(word: str) -> Status:
    return Status(word, TONES.get(word, ""))


def kind(instruction: Instruction) -> str:
    return instruction.kind.replace("_", " ").capitalize()


def history(instruction: Instruction) -> Table:
    market = instruction.market
    columns: Columns = {
        "Business date": lambda change: change.business_date,
        "At": lambda change: market.local(change.at),
        "Status": lambda change: status(change.status),
        "Quantity settled": lambda change: change.quantity or None,
        "Cash settled": lambda change: market.money(change.cash) if change.cash else None,
        "Note": lambda change: change.note,
    }
    note = "Quantities and cash are positive when the member receives."
    return Table("History", columns, list(instruction.history.order_by("pk")), note=note)
