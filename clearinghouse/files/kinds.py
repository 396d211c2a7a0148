"""Kinds of file. Each app adds its own in a `files` module."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from clearinghouse import roles
from clearinghouse.files.columns import Column
from clearinghouse.registry import Registry
from clearinghouse.roles import Roles

if TYPE_CHECKING:
    from clearinghouse.files.batch import Batch


@dataclass(frozen=True)
class Kind:
    name: str
    columns: Sequence[Column]
    key: Sequence[str]
    """The columns that identify a row."""
    stored: Callable[["Batch"], pl.DataFrame]
    """The stored rows that the batch may repeat, in the file's own columns."""
    check: Callable[["Batch"], None]
    """Records the faults of the new and changed rows, and adds the columns that `store` needs."""
    store: Callable[["Batch"], None]
    """Called only if there is no fault, and something to store or in `left_out`."""
    rank: int
    """A folder's files load in this order."""
    correctable: bool = False
    """Whether other content under a stored key corrects that row. If not, it refuses the file."""
    exclusive: bool = False
    """Whether trade capture must wait, because the rows change what trades refer to."""
    lenient: bool = False
    """Whether the operator may ask for faulty rows to be left out. Never for what moves value."""
    desk: Roles = roles.OPERATIONS
    """The staff who ask to load an upload, and approve that."""
    feeds: Roles = roles.FEED
    """The systems that may post rows, where the kind has a route."""
    provisional: Callable[["Batch"], pl.Expr] = lambda batch: pl.lit(False)
    """The stored rows that a system may replace. Any other correction needs approval."""


kinds = Registry[Kind]("kind of file", module="files")
