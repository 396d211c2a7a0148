from collections.abc import Sequence

from django.contrib import admin
from django.http import HttpRequest

from clearinghouse.files.acts import UPLOAD
from clearinghouse.files.models import Load
from clearinghouse.jobs.models import Job
from clearinghouse.pages.blocks import Block, Note
from clearinghouse.pages.values import Link
from clearinghouse.staff.links import home_url, link_to
from clearinghouse.staff.records import RecordAdmin


@admin.register(Load)
class LoadAdmin(RecordAdmin):
    columns = ["name", "market", "kind", "status", "added", "changed", "repeated", "by", "at"]
    details = ["sha256"]
    market_acts = [UPLOAD]
    list_filter = ["market", "kind", "status"]
    search_fields = ["name", "by", "sha256__exact"]

    def blocks(self, request: HttpRequest, record: Load) -> Sequence[Block]:
        home = Link("Go to the market's home page.", home_url(record.market))
        outcomes = {
            Load.Status.WAITING: Note("A worker is loading the file. This page reloads by itself."),
            Load.Status.LOADED: Note([f"Loaded: {record.summary}.", home], "good"),
            Load.Status.CHECKED: Note(f"The file would load: {record.summary}. Nothing was stored.", "good"),
            Load.Status.REFUSED: Note(record.refusal, "bad"),
        }
        if job := _failed_job(record):
            return [Note([f"The file could not be loaded. {job.error}", link_to(job)], "bad")]
        return [outcomes[Load.Status(record.status)], *(Note(warning, "warn") for warning in record.warnings)]

    def is_under_way(self, record: Load) -> bool:
        return record.status == Load.Status.WAITING and not _failed_job(record)


def _failed_job(load: Load) -> Job | None:
    return Job.objects.filter(status=Job.Status.FAILED, kind="load_upload", arguments__load_id=load.pk).first()
