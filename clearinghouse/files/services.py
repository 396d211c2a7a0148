"""Load rows whole, or not at all."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import polars as pl
import psycopg
from django.db import DatabaseError, transaction

from clearinghouse import blobs, progress
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.files import parsing, preview, reader, repeats
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Dialect
from clearinghouse.files.headers import Headers
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp

# Two loads that bring the same new trade or account collide in the database. The loser starts again, and then sees
# the winner's rows as repeats.
LOST_A_RACE = (psycopg.errors.UniqueViolation, psycopg.errors.DeadlockDetected)
MOST_ATTEMPTS = 8
KEPT_OF_AN_UPLOAD = ("pk", "at", "options", "corrections_sha256")


@dataclass(frozen=True)
class File:
    kind: str
    name: str
    content: bytes
    options: Options = field(default_factory=Options)


@dataclass(frozen=True)
class _Source:
    """Rows of text, read before any lock is taken."""

    kind: Kind
    name: str
    sha256: str
    text: pl.DataFrame
    decimal_mark: str = "."
    date_order: str = ""
    ignored: Sequence[str] = ()
    live: bool = False


def load_files(
    market: Market, files: Sequence[File], stamp: Stamp, *, dry_run: bool = False, upload: Load | None = None
) -> list[Load]:
    """Load files in dependency order, all or none. A dry run does everything, and then undoes it.

    `upload` is the record that the one file already has.
    """
    in_order = sorted(files, key=lambda file: (kinds[file.kind].rank, file.name))
    return _load(market, [_read(file) for file in in_order], stamp, dry_run=dry_run, upload=upload)


def load_records(market: Market, kind_name: str, records: Sequence[Mapping[str, str | None]], stamp: Stamp) -> Load:
    """Load rows that a feed posted, by the same rules as a file's."""
    return _load(market, [_from_records(kinds[kind_name], "API request", records, live=True)], stamp)[0]


def enter_row(market: Market, kind_name: str, row: Mapping[str, object], stamp: Stamp, *, name: str) -> None:
    """Load the one row of a form, by the same rules as a file's. `name` is what the list of files shows."""
    written = {column: _as_written(value) for column, value in row.items()}
    try:
        _load(market, [_from_records(kinds[kind_name], name, [written], live=False)], stamp)
    except Refusal as refusal:
        reasons = " ".join(f"{fault.column.replace('_', ' ').capitalize()}: {fault.remedy}" for fault in refusal.faults)
        raise type(refusal)(refusal.code, reasons or refusal.message) from refusal


def _as_written(value: object) -> str:
    return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def _from_records(kind: Kind, name: str, records: Sequence[Mapping[str, str | None]], *, live: bool) -> _Source:
    given = {column for record in records for column in record}
    names = [column.name for column in kind.columns if column.required or column.name in given]
    columns = {column: [(record.get(column) or "").strip() or None for record in records] for column in names}
    text = pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String)).with_row_index("row", 1)
    return _Source(kind, name, blobs.digest(json.dumps(columns).encode()), text, live=live)


def _read(file: File) -> _Source:
    kind, options = kinds[file.kind], file.options
    with _naming(file.name), progress.bar(f"Reading {file.name}", 2, "steps") as bar:
        headers = Headers(kind, options)
        grid = reader.read(file.content, headers.recognise, encoding=options.encoding)
        bar.update()
        text = headers.select(grid)
        mark = options.decimal_mark or grid.decimal_mark or parsing.decimal_mark(text, kind)
    return _Source(kind, file.name, blobs.digest(file.content), text, mark, options.date_order, headers.ignored(grid))


def _load(
    market: Market, sources: Sequence[_Source], stamp: Stamp, *, dry_run: bool = False, upload: Load | None = None
) -> list[Load]:
    attempts = 0
    while True:
        try:
            with transaction.atomic():
                market = lock_day(market, exclusive=any(source.kind.exclusive for source in sources))
                status = Load.Status.CHECKED if dry_run else Load.Status.LOADED
                loads = [_record(market, source, stamp, status, upload) for source in sources]
                for source, load in zip(sources, loads, strict=True):
                    with _naming(source.name):
                        _take_in(source, Batch(market, stamp, load, source.text, source.text, source.live))
                transaction.set_rollback(dry_run)
            return loads
        except DatabaseError as error:
            attempts += 1
            if attempts == MOST_ATTEMPTS or not isinstance(error.__cause__, LOST_A_RACE):
                raise


def _record(market: Market, source: _Source, stamp: Stamp, status: str, upload: Load | None) -> Load:
    values: dict[str, Any] = {name: getattr(upload, name) for name in KEPT_OF_AN_UPLOAD} if upload else {"at": stamp.at}
    load = Load(
        market=market,
        kind=source.kind.name,
        name=source.name,
        sha256=source.sha256,
        status=status,
        by=stamp.by,
        **values,
    )
    load.save()
    return load


def _take_in(source: _Source, batch: Batch) -> None:
    kind, market, load = source.kind, batch.market, batch.load
    if source.ignored:
        load.warnings.append(f"Ignored columns: {', '.join(source.ignored)}.")
    with progress.bar(f"Checking {source.name}", 3, "steps") as bar:
        parsing.parse(
            batch, kind, Dialect(market.time_zone, market.booking_date, source.decimal_mark, source.date_order)
        )
        bar.update()
        repeats.drop_repeats(batch, kind)
        corrections = repeats.corrections(batch, kind)
        if load.options is not None:
            _hold_to_preview(batch, kind, corrections)
        if batch.live and corrections:
            remedy = "It differs from the stored row, and a correction needs approval. Ask for one under acts/."
            batch.discard(~pl.col("is_new") & ~kind.provisional(batch), kind.key[-1], remedy, conflict=True)
        bar.update()
        if batch.rows.height:
            kind.check(batch)
    batch.refuse_if_faulty()
    if corrections:
        batch.warn("Stored rows were changed", [" ".join(str(row[name]) for name in kind.key) for row in corrections])
    if batch.rows.height:
        kind.store(batch)
    load.save()
    counts = {"added": load.added, "repeated": load.repeated, "changed": corrections}
    audit.record(batch.stamp, f"{kind.name}.loaded", market, load.name, load=load.pk, sha256=load.sha256, **counts)


def _hold_to_preview(batch: Batch, kind: Kind, corrections: list[dict[str, Any]]) -> None:
    """An upload may overwrite only what its checker was shown."""
    load, sha256 = batch.load, blobs.digest(json.dumps(corrections, default=str).encode())
    if load.corrections_sha256 not in ("", sha256):
        raise Conflict("upload_outdated", "The rows that it corrects have changed since its check. Upload it again.")
    load.corrections_sha256, load.preview = sha256, preview.lines(batch, kind, corrections)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        message = f"{name} is refused, and nothing was loaded. {refusal.message}"
        raise type(refusal)(refusal.code, message, refusal.faults) from refusal
