"""Sort a batch's rows into new, changed and repeated."""

from typing import Any

import polars as pl

from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column
from clearinghouse.files.kinds import Kind


def drop_repeats(batch: Batch, kind: Kind) -> None:
    """Leave only the new and changed rows, marked by `is_new`.

    A changed row keeps its stored value in any column that the file lacks, and has the old ones as `stored_<column>`.
    """
    _drop_earlier_rows(batch, kind)
    _drop_stored_rows(batch, kind)


def corrections(batch: Batch, kind: Kind) -> list[dict[str, Any]]:
    """For the audit log: each changed row's key, with `[before, after]` for what differs."""
    if not batch.load.changed:
        return []
    return [
        {name: row[name] for name in kind.key}
        | {
            c.name: [row[f"stored_{c.name}"], row[c.name]]
            for c in _content(kind)
            if row[c.name] != row[f"stored_{c.name}"]
        }
        for row in batch.rows.filter(~pl.col("is_new")).iter_rows(named=True)
    ]


def _drop_earlier_rows(batch: Batch, kind: Kind) -> None:
    if batch.rows.n_unique(kind.key) == batch.rows.height:
        return
    batch.rows = batch.rows.unique([column.name for column in kind.columns], keep="first", maintain_order=True)
    row, first, last = pl.col("row"), pl.col("row").min().over(kind.key), pl.col("row").max().over(kind.key)
    batch.rows = batch.rows.with_columns(other_row=pl.when(row == first).then(last).otherwise(first))
    remedy = pl.format(f"Row {{}} has the same {' and '.join(kind.key)} with other content. Keep one.", "other_row")
    other = pl.col("other_row")
    # To leave out all but the first would be to guess that the first is right.
    batch.discard(row != other if batch.lenient else row > other, kind.key[-1], remedy)
    batch.rows = batch.rows.drop("other_row")


def _drop_stored_rows(batch: Batch, kind: Kind) -> None:
    content = _content(kind)
    stored = kind.stored(batch).select(
        *kind.key, *(_blank_as_null(batch, column).alias(f"stored_{column.name}") for column in content), is_new=False
    )
    if stored.is_empty() and not kind.correctable:  # the usual case for trades, and worth a million-row join
        batch.rows = batch.rows.with_columns(is_new=True)
        return
    rows = batch.rows.join(stored, on=kind.key, how="left", maintain_order="left", nulls_equal=True)
    rows = rows.with_columns(pl.col("is_new").fill_null(True))
    if kind.correctable:
        rows = rows.with_columns(
            pl.when("is_new").then(column.name).otherwise(f"stored_{column.name}")
            for column in content
            if column.name not in batch.text
        )
    differing = pl.coalesce(pl.when(_differs(column)).then(pl.lit(column.name)) for column in content)
    batch.rows = rows.filter(pl.col("is_new") | differing.is_not_null())
    if not kind.correctable:
        remedy = pl.format(
            f"This is already stored with a different {{}}. Correct the row, or use a new {kind.key[0]}.", differing
        )
        batch.discard(~pl.col("is_new"), kind.key[0], remedy, conflict=True)


def _content(kind: Kind) -> list[Column]:
    return [column for column in kind.columns if column.name not in kind.key]


def _blank_as_null(batch: Batch, column: Column) -> pl.Expr:
    dtype = batch.rows.schema[column.name]
    value = pl.col(column.name).cast(dtype)
    return pl.when(value != "").then(value) if dtype == pl.String else value


def _differs(column: Column) -> pl.Expr:
    given, stored = pl.col(column.name), pl.col(f"stored_{column.name}")
    return given.is_not_null() & given.ne_missing(stored) if column.derived else given.ne_missing(stored)
