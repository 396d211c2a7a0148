"""Turn a batch's text into typed rows."""

import polars as pl

from clearinghouse.errors import Fault, Refusal
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Column, Dialect, Number, number_pattern
from clearinghouse.files.kinds import Kind


def parse(batch: Batch, kind: Kind, dialect: Dialect) -> None:
    """Set `batch.rows` to the rows in which every value is valid, and record a fault for each value that is not."""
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
        rows = batch.rows.with_columns(pl.col("sound") & ~missing & ~invalid).drop("text")
    batch.rows = rows.filter("sound").drop("sound")


def _with_column(rows: pl.DataFrame, text: pl.Series, column: Column, dialect: Dialect) -> pl.DataFrame:
    text = text if column.default is None else text.fill_null(column.default)
    # Lazily, so that what an expression uses twice is computed once.
    parsed = (
        rows.with_columns(text=text).lazy().with_columns(column.type.parse(pl.col("text"), dialect).alias(column.name))
    )
    return parsed.collect()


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
