"""Bulk rows between polars and PostgreSQL or stored files, without a Python object per row."""

import io
from collections.abc import Mapping, Sequence
from threading import Lock
from typing import Any, TypeVar

import polars as pl
from cachetools import LRUCache, cached
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import BooleanField, F, Field, ForeignObject, Lookup, Model, QuerySet
from django.db.models.expressions import RawSQL

from clearinghouse import blobs, progress

DataType = pl.DataType | type[pl.DataType]
Schema = Mapping[str, DataType]
M = TypeVar("M", bound=Model)

INSTANT = pl.Datetime("us", "UTC")
ROWS_PER_CHUNK = 50_000
BYTES_AT_HAND = 2**30


def read(rows: QuerySet[Any], **columns: DataType | tuple[str, DataType]) -> pl.DataFrame:
    """The rows of a queryset. A column is `name=type`, or `name=(lookup, type)` to follow a relation or rename."""
    specs = {name: spec if isinstance(spec, tuple) else (name, spec) for name, spec in columns.items()}
    schema = {name: dtype for name, (_, dtype) in specs.items()}
    try:
        sql, parameters = rows.values_list(*(F(lookup) for lookup, _ in specs.values())).query.sql_with_params()
    except EmptyResultSet:
        return pl.DataFrame(schema=schema)
    return read_sql(sql, parameters, schema)


def read_sql(sql: str, parameters: Sequence[Any] | Mapping[str, Any], schema: Schema) -> pl.DataFrame:
    text = io.BytesIO()
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY ({cursor.mogrify(sql, parameters)}) TO STDOUT (FORMAT csv)") as copy,
    ):
        text.writelines(copy)
    if not text.tell():
        return pl.DataFrame(schema=schema)
    flags = [name for name, dtype in schema.items() if dtype == pl.Boolean]
    instants = [name for name, dtype in schema.items() if dtype == INSTANT]
    as_text = dict.fromkeys(flags + instants, pl.String)
    return pl.read_csv(text.getvalue(), has_header=False, schema={**schema, **as_text}).with_columns(
        *(pl.col(name) == "t" for name in flags),
        *(
            pl.col(name).str.to_datetime("%Y-%m-%d %H:%M:%S%.f%#z", time_unit="us", time_zone="UTC")
            for name in instants
        ),
    )


def keep(frame: pl.DataFrame) -> str:
    """Store a frame as Parquet, and return the hash by which to `recall` it."""
    content = io.BytesIO()
    frame.write_parquet(content, compression="zstd", compression_level=1)
    return blobs.put(content.getvalue())


def recall(sha256: str) -> pl.LazyFrame:
    return pl.scan_parquet(blobs.get(sha256))


@cached(LRUCache(BYTES_AT_HAND, getsizeof=pl.DataFrame.estimated_size), lock=Lock())
def at_hand(sha256: str) -> pl.DataFrame:
    """A stored frame that this process will want again and again. Those last used stay in its memory."""
    return recall(sha256).collect()


def insert(model: type[Model], frame: pl.DataFrame) -> None:
    """COPY a frame whose columns are named as the table's."""
    statement = f"COPY {_quote(model._meta.db_table)} ({_list(frame.columns)}) FROM STDIN (FORMAT csv)"
    with (
        progress.bar(f"Storing {model._meta.verbose_name_plural}", frame.height, "rows") as bar,
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(statement) as copy,
    ):
        for chunk in frame.iter_slices(ROWS_PER_CHUNK):
            copy.write(chunk.write_csv(include_header=False))
            bar.update(chunk.height)


def upsert(
    model: type[Model], frame: pl.DataFrame, *, key: Sequence[str], add: Sequence[str] = (), where: str = "true"
) -> None:
    """Insert rows, or update those whose key is stored: columns in `add` accumulate, and the others are replaced.

    `where` is SQL on `stored` and `excluded` that limits the updates. Rows are written in key order, so two writers
    cannot deadlock.
    """
    table, columns = _quote(model._meta.db_table), _list(frame.columns)
    updates = [
        f"{_quote(name)} = {f'stored.{_quote(name)} + ' if name in add else ''}excluded.{_quote(name)}"
        for name in frame.columns
        if name not in key
    ]
    statement = f"""
        INSERT INTO {table} AS stored ({columns}) {_from_arrays(model, frame.columns)}
        ON CONFLICT ({_list(key)}) DO UPDATE SET {", ".join(updates)} WHERE {where}
    """
    with connection.cursor() as cursor:
        for chunk in frame.sort(key).iter_slices(ROWS_PER_CHUNK):
            cursor.execute(statement, _arrays(chunk))


def matching(rows: QuerySet[M], keys: pl.DataFrame) -> QuerySet[M]:
    """The rows that equal some row of a frame whose columns are named as the table's."""
    columns = ", ".join(f"{_quote(rows.model._meta.db_table)}.{_quote(name)}" for name in keys.columns)
    return rows.filter(
        RawSQL(f"({columns}) IN ({_from_arrays(rows.model, keys.columns)})", _arrays(keys), BooleanField())
    )


def _from_arrays(model: type[Model], columns: Sequence[str]) -> str:
    """A SELECT of the rows that `_arrays` sends. Its types have no length, since a cast to one would cut text short."""
    types = {field.column: str(field.db_type(connection)).partition("(")[0] for field in model._meta.fields}
    return f"SELECT * FROM unnest({', '.join(f'%s::{types[name]}[]' for name in columns)})"


def _arrays(frame: pl.DataFrame) -> tuple[str, ...]:
    """Each column as one PostgreSQL array. The server reads these twice as fast as JSON."""

    def written(name: str, dtype: pl.DataType) -> pl.Expr:
        text = pl.col(name).cast(pl.String)
        if not dtype.is_numeric():
            text = '"' + text.str.replace_all(r'(["\\])', r"\${1}") + '"'
        return ("{" + text.fill_null("NULL").str.join(",") + "}").alias(name)

    return frame.select(written(*column) for column in frame.schema.items()).row(0)


def _quote(name: str) -> str:
    return connection.ops.quote_name(name)


def _list(names: Sequence[str]) -> str:
    return ", ".join(map(_quote, names))


@ForeignObject.register_lookup
@Field.register_lookup
class Among(Lookup[Any]):
    """`field__among=series`. It sends one array, where `__in` would send a parameter for each value."""

    lookup_name = "among"
    prepare_rhs = False

    def __init__(self, lhs: Any, rhs: pl.Series) -> None:
        super().__init__(lhs, *_arrays(rhs.to_frame()))

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s)", (*parameters, self.rhs)
