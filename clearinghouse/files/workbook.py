"""The cells of an XLSX workbook as text, with the digits that a spreadsheet keeps."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from decimal import Decimal

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

# Calamine reads either of these as an empty cell, which would pass for a blank.
ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"')
UNCALCULATED_CELL = re.compile(rb'<c r="(\w+)"(?![^>]* t="str")[^>]*><f[^<]*(?:</f>|/>)(?:<v ?/>|<v></v>)?</c>')


class BadWorkbook(Exception):
    """The message completes "The file cannot be read: ..."."""


def rows_of(content: bytes, require_size: Callable[[int], None]) -> list[list[str]]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        require_size(sum(entry.file_size for entry in archive.infolist()))
        _require_values(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [
            book.get_sheet_by_name(sheet.name) for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise BadWorkbook("it is not an XLSX workbook, or is damaged. Unpack a ZIP archive first") from error
    filled = [sheet for sheet in sheets if sheet.height]
    if len(filled) != 1:
        names = ", ".join(sheet.name for sheet in filled) or "none"
        raise BadWorkbook(f"it needs exactly one sheet with data, and has {names}")
    return [[_text(cell) for cell in row] for row in filled[0].to_python(skip_empty_area=False)]


def _require_values(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            sheet = archive.read(name)
            if found := ERROR_CELL.search(sheet):
                raise BadWorkbook(f"cell {found[1].decode()} holds an error, such as #N/A")
            if found := UNCALCULATED_CELL.search(sheet):
                raise BadWorkbook(f"cell {found[1].decode()} holds a formula with no result. Open and save the file")


def _text(cell: object) -> str:
    """A number has 15 digits. One too large for them keeps its exponent, so that no column takes it for exact."""
    if not isinstance(cell, float):
        return str(cell)
    digits = f"{cell:.15G}"
    return digits if "E+" in digits else f"{Decimal(digits):f}"
