"""Match a file's headers to a kind's columns."""

import re
from collections.abc import Sequence

import polars as pl

from clearinghouse.errors import Fault, Refusal
from clearinghouse.files.kinds import Kind
from clearinghouse.files.options import Options
from clearinghouse.files.reader import Grid


class Headers:
    def __init__(self, kind: Kind, options: Options) -> None:
        self.kind = kind
        self.options = options
        self._ours = {_fold(column.name): column.name for column in kind.columns}
        self._constants = {self._column(name, "--set"): value for name, value in options.constants.items()}
        mapped = {_fold(theirs): self._column(ours, "--map") for theirs, ours in options.renames.items()}
        # A column that is mapped from elsewhere no longer answers to its own name.
        self._names = {folded: name for folded, name in self._ours.items() if name not in mapped.values()} | mapped

    def recognise(self, cells: Sequence[str]) -> int:
        return len({_fold(cell) for cell in cells} & self._names.keys())

    def ignored(self, grid: Grid) -> list[str]:
        return [header or "(no name)" for header in grid.header if _fold(header) not in self._names]

    def select(self, grid: Grid) -> pl.DataFrame:
        """`row` and the kind's columns that are given, trimmed, with null for a blank."""
        found = [
            (self._names[_fold(header)], at) for at, header in enumerate(grid.header) if _fold(header) in self._names
        ]
        if faults := self._faults(grid, found):
            has = ", ".join(grid.header[:30])[:500]
            raise Refusal("bad_columns", f"The columns do not fit a {self.kind.name} file. It has: {has}.", faults)
        trimmed = {name: pl.col(str(position)).str.strip_chars() for name, position in found}
        text = grid.cells.select("row", **{name: pl.when(value != "").then(value) for name, value in trimmed.items()})
        return text.with_columns(**{name: pl.lit(value) for name, value in self._constants.items()})

    def _faults(self, grid: Grid, found: list[tuple[str, int]]) -> list[Fault]:
        headers = {_fold(header) for header in grid.header}
        remedies = [
            (theirs, "--map names it, but the file has no such header.")
            for theirs in self.options.renames
            if _fold(theirs) not in headers
        ]
        for column in self.kind.columns:
            positions = [position for name, position in found if name == column.name]
            if len(positions) > 1:
                remedies.append((column.name, "It appears more than once. Keep one."))
            elif positions and column.name in self._constants:
                remedies.append(
                    (column.name, "The file has it, so --set would overwrite its values. Use one or the other.")
                )
            elif column.required and not positions and column.name not in self._constants:
                remedies.append(
                    (
                        column.name,
                        f"It is missing. Add it, or give --map THEIRS={column.name} or --set {column.name}=VALUE.",
                    )
                )
        return [Fault(None, column, "", remedy) for column, remedy in remedies]

    def _column(self, name: str, option: str) -> str:
        if _fold(name) not in self._ours:
            columns = ", ".join(self._ours.values())
            raise Refusal("bad_option", f'{option} names "{name}", but the columns of {self.kind.name} are: {columns}.')
        return self._ours[_fold(name)]


def _fold(header: str) -> str:
    """`Trade ID`, `trade_id` and `TradeId` are one name."""
    return re.sub(r"[\s_\-\ufeff]", "", header).casefold()
