"""A file that a person uploads. A worker checks it, and later loads it: either may take longer than a page should."""

from dataclasses import asdict

from django.db import transaction

from clearinghouse import blobs
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.files.kinds import kinds
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options
from clearinghouse.files.services import File, load_files
from clearinghouse.jobs import services as jobs
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@transaction.atomic
def upload(market: Market, file: File, stamp: Stamp) -> Load:
    load = Load.objects.create(
        market=market,
        kind=kinds[file.kind].name,
        name=file.name,
        sha256=blobs.put(file.content),
        options=asdict(file.options),
        status=Load.Status.CHECKING,
        by=stamp.by,
        at=stamp.at,
    )
    jobs.enqueue("take_upload", market, stamp, load_id=load.pk, approval=None)
    audit.record(stamp, "file.uploaded", market, load, sha256=load.sha256)
    return load


@transaction.atomic
def start_loading(load: Load, stamp: Stamp) -> None:
    if not Load.objects.filter(pk=load.pk, status=Load.Status.CHECKED).update(status=Load.Status.LOADING):
        raise Conflict("file_not_checked", f"Only a checked file can be loaded, and this one is {load.status}.")
    jobs.enqueue("take_upload", load.market, stamp, load_id=load.pk, approval=stamp.approval)


def file_of(load: Load) -> File:
    """An upload as it was sent."""
    return File(load.kind, load.name, blobs.get(load.sha256), Options(**load.options or {}))


def take(load: Load, stamp: Stamp) -> None:
    """Check the file. With an approval in the stamp, load it."""
    checking = stamp.approval is None
    if load.status != (Load.Status.CHECKING if checking else Load.Status.LOADING):
        return
    try:
        [outcome] = load_files(load.market, [file_of(load)], stamp, dry_run=checking, upload=load)
    except Refusal as refusal:
        with transaction.atomic():
            Load.objects.filter(pk=load.pk).update(status=Load.Status.REFUSED, refusal=str(refusal))
            audit.record(stamp, "file.refused", load.market, load, reason=refusal.message)
    else:
        if checking:  # a dry run has undone its own record
            outcome.save()
