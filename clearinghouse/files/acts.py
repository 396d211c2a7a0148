"""An upload is only checked. Loading it is a request, which the desk that its kind names makes and approves."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from clearinghouse import roles
from clearinghouse.access import Login
from clearinghouse.approvals.forms import ActForm
from clearinghouse.approvals.registry import AT_ONCE, Act, Change, acts
from clearinghouse.approvals.subjects import MARKET, Subject
from clearinghouse.files import services, uploads
from clearinghouse.files.kinds import kinds
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options, parse_constants, parse_renames
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp

LINES = forms.Textarea({"rows": 2})


def _kinds() -> list[tuple[str, str]]:
    return [
        (kind.name, kind.name.replace("_", " ").capitalize()) for kind in sorted(kinds, key=lambda kind: -kind.rank)
    ]


class UploadForm(ActForm):
    kind = forms.ChoiceField(choices=_kinds)
    file = forms.FileField(help_text="CSV, TSV or XLSX, gzipped or not.")
    renames = forms.CharField(label="Rename columns", required=False, widget=LINES, help_text="One a line: Rate=price")
    constants = forms.CharField(label="Add columns", required=False, widget=LINES, help_text="One a line: symbol=AAA")
    date_order = forms.ChoiceField(
        label="Dates such as 05/06/2025",
        required=False,
        choices=[("", "As the file shows"), ("dmy", "Day first"), ("mdy", "Month first")],
    )
    decimal_mark = forms.ChoiceField(
        required=False, choices=[("", "As the file shows"), (".", "Point"), (",", "Comma")]
    )
    encoding = forms.CharField(required=False, max_length=32, help_text="For text that is not UTF-8, such as cp1256.")
    leave_out_faulty = forms.BooleanField(
        label="Leave out faulty rows", required=False, help_text="For prices only. Each row left out is named."
    )


def _upload(
    market: Market, stamp: Stamp, *, kind: str, file: UploadedFile[bytes], renames: str, constants: str, **dialect: Any
) -> Load:
    options = Options(parse_renames(_lines(renames)), parse_constants(_lines(constants)), **dialect)
    return uploads.upload(market, services.File(kind, str(file.name), file.read(), options), stamp)


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


def _changes(load: Load) -> Iterator[Change]:
    if load.added or load.changed:
        yield Change("Rows", None, load.summary)
        yield Change("Booked on", None, load.market.booking_date)
        yield from (Change(*line) for line in load.preview)


def _not_the_uploader(load: Load, login: Login) -> str:
    """Or the uploader could have a colleague ask, and then approve their own file."""
    return "" if load.by == login.username else f"Only {load.by}, who uploaded this file, can ask to load it."


UPLOAD = acts.add(
    Act(
        name="upload-file",
        label="Upload a file",
        intro="The file is checked, and nothing is stored yet. You can then ask to load it.",
        on=MARKET,
        makers=roles.DESKS,
        checkers=AT_ONCE,
        perform=_upload,
        form=UploadForm,
        rank=10,
    )
)
LOAD = acts.add(
    Act(
        name="load-file",
        label="Load the file",
        intro="It is checked once more, and loaded whole or not at all. Margin follows.",
        on=Subject(Load),
        makers=roles.DESKS,
        checkers=roles.DESKS,
        perform=uploads.start_loading,
        changes=_changes,
        offered=lambda load: load.status == Load.Status.CHECKED and bool(load.added or load.changed),
        desk=lambda load: kinds[load.kind].desk,
        bars=_not_the_uploader,
    )
)
