"""Turn a batch's text into typed rows."""

from dataclasses import replace

import polars as pl

from clearinghouse.errors import Fault, Refusal
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import DAY, Column, Day, Dialect, Instant, Number, number_pattern
from clearinghouse.files.kinds import Kind

DATE_ORDERS = {"dmy": "day first", "mdy": "month first"}
YEAR_LAST = r"^(\d\d?[-/. ]\d\d?[-/. ]\d{4})(?:$|[T ])"


def parse(batch: Batch, kind: Kind, dialect: Dialect) -> None:
    """Set `batch.rows` to the rows in which every value is valid, and record a fault for each value that is not."""
    dialect = replace(dialect, date_order=dialect.date_order or _date_order(batch, kind, dialect))
    rows = batch.text.select("row", sound=True)
    for column in kind.columns:
        if column.name not in batch.text:
            blank = pl.DataFrame({"row": 0}).with_columns(
                pl.lit(column.default, pl.String).alias("text"),
                *(pl.lit(None, dtype).alias(name) for name, dtype in rows.schema.items()),
            )
            default = blank.select(column.type.parse(pl.col("text"), dialect)).to_series()
            rows = rows.with_columns(pl.lit(default[0], default.dtype).alias(column.name))
            continue
        batch.rows = _with_column(rows, batch.text[column.name], column, dialect)
        missing = pl.col("text").is_null() & column.required
        invalid = pl.col("text").is_not_null() & pl.col(column.name).is_null()
        batch.reject(missing, column.name, "It is required. Fill it in.")
        batch.reject(invalid, column.name, column.type.remedy)
        if isinstance(column.type, Number) and column.type.rounds:
            _tell_of_rounding(batch, column.name, column.type, dialect)
        rows = batch.rows.with_columns(pl.col("sound") & ~missing & ~invalid).drop("text")
    batch.rows = rows.filter("sound").drop("sound")


def _with_column(rows: pl.DataFrame, text: pl.Series, column: Column, dialect: Dialect) -> pl.DataFrame:
    text = text if column.default is None else text.fill_null(column.default)
    # Lazily, so that what an expression uses twice is computed once.
    parsed = (
        rows.with_columns(text=text).lazy().with_columns(column.type.parse(pl.col("text"), dialect).alias(column.name))
    )
    return parsed.collect()


def _tell_of_rounding(batch: Batch, name: str, number: Number, dialect: Dialect) -> None:
    rounded = batch.rows.filter(number.is_rounded(pl.col("text"), dialect), pl.col(name).is_not_null())
    for row, written, value in rounded.select("row", "text", name).head(1).iter_rows():
        batch.load.warnings.append(
            f"Values of {name} rounded half up to {number.places} decimals: {rounded.height:,}. "
            f"The first is in row {row}, where {written[:40]} became {value:f}."
        )


def _date_order(batch: Batch, kind: Kind, dialect: Dialect) -> str:
    """Which comes first in the file's dates. 05/06/2025 proves nothing, but 25/06/2025 does."""
    names = [c.name for c in kind.columns if isinstance(c.type, Day | Instant) and c.name in batch.text]
    if not names:
        return ""
    written = (
        batch.text.unpivot(names, index="row")
        .filter(pl.col("value").str.contains(YEAR_LAST))
        .with_columns(day=pl.col("value").str.extract(YEAR_LAST))
        .unique("day", keep="first", maintain_order=True)
    )
    if written.is_empty():
        return ""
    read = written.with_columns(
        DAY.parse(pl.col("day"), replace(dialect, date_order=order)).alias(order) for order in DATE_ORDERS
    )

    def first(where: pl.Expr, remedy: str) -> list[Fault]:
        rows = read.filter(where).select("row", "variable", "value").head(1).rows()
        return [Fault(row, column, value[:40], remedy) for row, column, value in rows]

    proofs = {
        order: fault
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
        for fault in first(pl.col(order).is_not_null() & pl.col(other).is_null(), f"This is {DATE_ORDERS[order]}.")
    }
    if len(proofs) > 1:
        message = "Some dates have the day first, and some the month. Write them all one way."
        raise Refusal("mixed_dates", message, list(proofs.values()))
    for order, proof in proofs.items():
        batch.load.warnings.append(f"Dates were read {DATE_ORDERS[order]}, as {proof.value} in row {proof.row} shows.")
        return order
    if doubts := first(pl.col("dmy") != pl.col("mdy"), "Give --date-order dmy or --date-order mdy."):
        raise Refusal("ambiguous_dates", "Nothing shows whether the day or the month comes first.", doubts)
    return "dmy"  # either order reads them alike


def decimal_mark(text: pl.DataFrame, kind: Kind) -> str:
    """Which mark a file uses, when its format does not say. `1,234` proves nothing, but `1,5` or `12.75` does."""
    names = [column.name for column in kind.columns if isinstance(column.type, Number) and column.name in text]
    if not names:
        return "."
    value = pl.col("value").str.strip_chars("% ")
    numbers = (
        text.unpivot(names, index="row")
        .filter(value.str.contains("[.,]"))
        .with_columns(point=value.str.contains(number_pattern(".")), comma=value.str.contains(number_pattern(",")))
    )
    if (numbers["point"] & ~numbers["comma"]).any():
        return "."
    if (numbers["comma"] & ~numbers["point"]).any():
        return ","
    for row, column, written, *_ in numbers.filter("point", "comma").head(1).iter_rows():
        fault = Fault(row, column, written, 'Give --decimal-mark "." or --decimal-mark ",".')
        raise Refusal("ambiguous_numbers", "Nothing shows whether decimals follow a point or a comma.", [fault])
    return "."
