from collections.abc import Sequence

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse

from clearinghouse import roles
from clearinghouse.approvals.models import Request
from clearinghouse.approvals.pages import changes_table
from clearinghouse.downloads import stored_file
from clearinghouse.files.acts import LOAD, UPLOAD
from clearinghouse.files.kinds import kinds
from clearinghouse.files.models import Load
from clearinghouse.jobs.models import Job
from clearinghouse.pages.blocks import Block, Note
from clearinghouse.pages.values import Link
from clearinghouse.staff.links import home_url, link_to, url_of
from clearinghouse.staff.panels import panel
from clearinghouse.staff.records import Pages, RecordAdmin
from clearinghouse.stamps import Stamp

UNDER_WAY = (Load.Status.CHECKING, Load.Status.LOADING)


@admin.register(Load)
class LoadAdmin(RecordAdmin):
    menu = ("Clearing", "Files", "upload_file")
    columns = ["name", "market", "kind", "status", "added", "changed", "repeated", "by", "at"]
    details = ["left_out", "sha256"]
    market_acts = [UPLOAD]
    list_filter = ["market", "kind", "status"]
    search_fields = ["name", "by", "sha256__exact"]

    def lead(self, request: HttpRequest, record: Load) -> Sequence[Block]:
        return _outcome(record)

    def blocks(self, request: HttpRequest, record: Load) -> Sequence[Block]:
        return [changes_table("Rows", record.preview, links=[_download(record)])] if record.preview else []

    def is_under_way(self, record: Load) -> bool:
        return record.status in UNDER_WAY and not _failed_job(record)

    def pages(self) -> Pages:
        return {"download": ("download/", _original)}


@panel(Request, rank=10)
def file_of_a_request(request: Request) -> Sequence[Block]:
    if request.act != LOAD.name:
        return []
    load = request.record
    return [Note([link_to(load, "See how the file stands."), _download(load)]), *_warnings(load)]


def _outcome(load: Load) -> list[Block]:
    if job := _failed_job(load):
        return [Note([f"The file could not be read. {job.error}", link_to(job)], "bad")]
    home = Link("Go to the market's home page.", home_url(load.market))
    desk = roles.in_words(kinds[load.kind].desk)
    outcomes = {
        Load.Status.CHECKING: Note("A worker is checking the file. This page reloads by itself."),
        Load.Status.CHECKED: Note(
            f"The file would load: {load.summary}. Nothing is stored until {desk} asks for that, and approves it.",
            "warn",
        ),
        Load.Status.LOADING: Note("A worker is loading the file. This page reloads by itself."),
        Load.Status.LOADED: Note([f"Loaded: {load.summary}.", home], "good"),
        Load.Status.REFUSED: Note(load.refusal, "bad"),
    }
    return [outcomes[Load.Status(load.status)], *_warnings(load)]


def _warnings(load: Load) -> list[Note]:
    return [Note(warning, "warn") for warning in load.warnings]


def _download(load: Load) -> Link:
    return Link("Download the file", url_of(load, "download"))


def _original(request: HttpRequest, load: Load) -> HttpResponse:
    if load.options is None:
        raise Http404
    return stored_file(load.sha256, load.name, load.market, Stamp.now(request.user.get_username()))


def _failed_job(load: Load) -> Job | None:
    return Job.objects.filter(status=Job.Status.FAILED, kind="take_upload", arguments__load_id=load.pk).first()
