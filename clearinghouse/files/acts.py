"""Uploading a file from the staff pages."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from unfold.widgets import UnfoldAdminFileFieldWidget

from clearinghouse.files import services
from clearinghouse.files.kinds import kinds
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options, parse_constants, parse_renames
from clearinghouse.markets.models import Market
from clearinghouse.staff.acts import Act
from clearinghouse.stamps import Stamp

LINES = forms.Textarea({"rows": 2})


def _kinds() -> list[tuple[str, str]]:
    return [
        (kind.name, kind.name.replace("_", " ").capitalize()) for kind in sorted(kinds, key=lambda kind: -kind.rank)
    ]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(choices=_kinds)
    file = forms.FileField(widget=UnfoldAdminFileFieldWidget, help_text="CSV, TSV or XLSX, gzipped or not.")
    dry_run = forms.BooleanField(label="Check only", required=False, help_text="Find the faults, and store nothing.")
    renames = forms.CharField(label="Rename columns", required=False, widget=LINES, help_text="One a line: Rate=price")
    constants = forms.CharField(label="Add columns", required=False, widget=LINES, help_text="One a line: symbol=AAA")
    date_order = forms.ChoiceField(
        label="Dates such as 05/06/2025",
        required=False,
        choices=[("", "Refuse them"), ("dmy", "Day first"), ("mdy", "Month first")],
    )
    decimal_mark = forms.ChoiceField(
        required=False, choices=[("", "As the file shows"), (".", "Point"), (",", "Comma")]
    )
    encoding = forms.CharField(required=False, max_length=32, help_text="For text that is not UTF-8, such as cp1256.")


def _upload(
    market: Market,
    stamp: Stamp,
    *,
    kind: str,
    file: UploadedFile[bytes],
    dry_run: bool,
    renames: str,
    constants: str,
    **dialect: Any,
) -> Load:
    options = Options(parse_renames(_lines(renames)), parse_constants(_lines(constants)), **dialect)
    return services.upload(market, services.File(kind, str(file.name), file.read(), options), stamp, dry_run=dry_run)


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


UPLOAD = Act(
    "upload", "Upload a file", "The file is loaded whole, or not at all. Margin follows at once.", _upload, UploadForm
)
