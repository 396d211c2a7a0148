"""Load rows whole, or not at all."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

import polars as pl
import psycopg
from django.db import DatabaseError, transaction

from clearinghouse import blobs, progress
from clearinghouse.audit import services as audit
from clearinghouse.errors import Refusal
from clearinghouse.files import parsing, reader, repeats
from clearinghouse.files.batch import Batch
from clearinghouse.files.columns import Dialect
from clearinghouse.files.headers import Headers
from clearinghouse.files.kinds import Kind, kinds
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp

# Two loads that bring the same new trade or account collide in the database. The loser starts again, and then sees
# the winner's rows as repeats.
LOST_A_RACE = (psycopg.errors.UniqueViolation, psycopg.errors.DeadlockDetected)
MOST_ATTEMPTS = 8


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


def load_files(market: Market, files: Sequence[File], stamp: Stamp, *, dry_run: bool = False) -> list[Load]:
    """Load files in dependency order, all or none. A dry run does everything, and then undoes it."""
    in_order = sorted(files, key=lambda file: (kinds[file.kind].rank, file.name))
    return _load(market, [_read(file) for file in in_order], stamp, dry_run=dry_run)


def load_records(market: Market, kind_name: str, records: Sequence[Mapping[str, str | None]], stamp: Stamp) -> Load:
    """Load rows that a feed posted, by the same rules as a file's."""
    kind = kinds[kind_name]
    given = {name for record in records for name in record}
    names = [column.name for column in kind.columns if column.required or column.name in given]
    columns = {name: [(record.get(name) or "").strip() or None for record in records] for name in names}
    text = pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String)).with_row_index("row", 1)
    source = _Source(kind, "API request", blobs.digest(json.dumps(columns).encode()), text, live=True)
    return _load(market, [source], stamp)[0]


@transaction.atomic
def upload(market: Market, file: File, stamp: Stamp, *, dry_run: bool = False) -> Load:
    """Keep a file for a worker to load: a large one takes longer than a page should."""
    load = Load.objects.create(
        market=market,
        kind=kinds[file.kind].name,
        name=file.name,
        sha256=blobs.put(file.content),
        status=Load.Status.WAITING,
        by=stamp.by,
        at=stamp.at,
    )
    jobs.enqueue("load_upload", market, stamp, load_id=load.pk, options=asdict(file.options), dry_run=dry_run)
    audit.record(stamp, "file.uploaded", market, load, sha256=load.sha256)
    return load


def load_upload(load: Load, options: Options, stamp: Stamp, *, dry_run: bool) -> None:
    if load.status != Load.Status.WAITING:
        return
    try:
        source = _read(File(load.kind, load.name, blobs.get(load.sha256), options))
        [outcome] = _load(load.market, [source], stamp, dry_run=dry_run, upload=load)
    except Refusal as refusal:
        Load.objects.filter(pk=load.pk).update(status=Load.Status.REFUSED, refusal=str(refusal))
    else:
        outcome.save()  # a dry run has undone its own record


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
    values: dict[str, Any] = {"pk": upload.pk, "at": upload.at} if upload else {"at": stamp.at}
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


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        message = f"{name} is refused, and nothing was loaded. {refusal.message}"
        raise type(refusal)(refusal.code, message, refusal.faults) from refusal
