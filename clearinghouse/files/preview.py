"""What a checker reads about a file: its corrections and its first new rows, as lines of what, before and after."""

from typing import Any

from clearinghouse.files.batch import Batch
from clearinghouse.files.kinds import Kind
from clearinghouse.pages.values import text

SHOWN = 20


def lines(batch: Batch, kind: Kind, corrections: list[dict[str, Any]]) -> list[list[str]]:
    def named(row: dict[str, Any]) -> str:
        return " ".join(str(row[name]) for name in kind.key)

    given = [c.name for c in kind.columns if c.name in batch.text and c.name not in kind.key]
    shown = [
        [f"{named(row)}: {_words(column)}", *map(text, change)]
        for row in corrections[:SHOWN]
        for column, change in row.items()
        if column not in kind.key
    ]
    for row in batch.rows.filter("is_new").head(SHOWN).iter_rows(named=True):
        content = ", ".join(f"{_words(column)} {text(row[column])}" for column in given if row[column] is not None)
        shown.append([f"New: {named(row)}", "", content])
    if unseen := max(0, batch.load.added - SHOWN) + max(0, len(corrections) - SHOWN):
        shown.append(["Further rows", "", f"{unseen:,}. Download the file to see them all."])
    return shown


def _words(column: str) -> str:
    return column.replace("_", " ")
