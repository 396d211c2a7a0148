from typing import Any

from clearinghouse.errors import BrokenInvariant
from clearinghouse.management.base import OperatorCommand
from clearinghouse.verification import verify


class Command(OperatorCommand):
    help = "Check the ledger, the audit chain, positions, margin runs and documents. Exits 1 on any difference."

    def handle(self, *args: Any, **options: Any) -> None:
        found = verify()
        for name, differences in found.items():
            self.stdout.write(f"{'DIFFERS' if differences else 'ok':<9}{name}")
        if differences := [difference for differences in found.values() for difference in differences]:
            raise BrokenInvariant("\n  ".join(["The books do not agree:", *differences]))
