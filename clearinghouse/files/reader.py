"""From bytes to rows of text: CSV, TSV or XLSX, gzipped or not. Nothing is interpreted here."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import polars as pl

from clearinghouse.errors import Fault, Refusal
from clearinghouse.files import workbook
from clearinghouse.files.batch import FAULTS_SHOWN

MOST_BYTES = 4 * 2**30
HEADER_WITHIN_ROWS = 30
SEPARATORS = ",;\t|"
UNIT = "\x1f"
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]

Recognise = Callable[[Sequence[str]], int]
"""How many of a row's cells name a column that we know. The header is the row that names the most."""


@dataclass(frozen=True)
class Grid:
    header: list[str]
    cells: pl.DataFrame
    """`row`, numbered as a spreadsheet shows it, and a text column for each header, named by its position."""
    decimal_mark: str = "."
    """Empty when the format does not say: a file with semicolons may use either."""


def read(content: bytes, recognise: Recognise, *, encoding: str = "", most_bytes: int = MOST_BYTES) -> Grid:
    def require_size(size: int) -> None:
        if size > most_bytes:
            raise _unreadable(f"it unpacks to more than {most_bytes // 2**20:,} MiB. Split it")

    if content.startswith(b"\x1f\x8b"):
        content = _unzip(content, require_size)
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(content, recognise, require_size)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise _unreadable("it is an old or password-protected Excel file. Save it as XLSX or CSV")
    return _read_text(_decode(content, encoding), recognise)


def _unzip(content: bytes, require_size: Callable[[int], None]) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while chunk := stream.read(2**24):
                unpacked.write(chunk)
                require_size(unpacked.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise _unreadable(f"the gzip data is damaged or cut short ({error})") from error
    return unpacked.getvalue()


def _decode(content: bytes, encoding: str) -> str:
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), encoding or "utf-8")
    try:
        text = content.decode(encoding)
    except LookupError:
        raise Refusal("bad_option", f'"{encoding}" is not an encoding. Try cp1252 or cp1256.') from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        advice = "Save it as UTF-8, or give --encoding, such as cp1252 (Western) or cp1256 (Arabic)"
        raise _unreadable(f"line {line} is not {encoding} text. {advice}") from error
    if "\0" in text or UNIT in text:
        raise _unreadable("it holds binary data. If it is UTF-16 with no byte-order mark, give --encoding utf-16-le")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _read_text(text: str, recognise: Recognise) -> Grid:
    opening = [line[:10_000] for line in text[: 2**16].split("\n")[:HEADER_WITHIN_ROWS]]

    def fit(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in opening]
        header = max(rows, key=recognise)
        return recognise(header), len(header)

    separator = max(SEPARATORS, key=fit)
    rows = (
        _split_quoted(text, separator)
        if '"' in text
        else pl.Series([text]).str.split("\n").explode().str.split(separator)
    )
    header, body = _split_header(rows, recognise)
    _require_even(body, len(header))
    return Grid(header, _columns(body, len(header)), decimal_mark="." if separator == "," else "")


def _split_quoted(text: str, separator: str) -> pl.Series:
    lines: list[str] = []
    try:
        lines.extend(
            map(UNIT.join, csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
        )
    except csv.Error as error:
        raise _unreadable(f"row {len(lines) + 1} has a stray or unclosed quotation mark ({error})") from error
    return pl.Series(lines, dtype=pl.String).str.split(UNIT)


def _read_workbook(content: bytes, recognise: Recognise, require_size: Callable[[int], None]) -> Grid:
    try:
        rows = workbook.rows_of(content, require_size)
    except workbook.BadWorkbook as error:
        raise _unreadable(str(error)) from error
    header, body = _split_header(pl.Series(map(UNIT.join, rows), dtype=pl.String).str.split(UNIT), recognise)
    return Grid(header, _columns(body, len(header)))


def _split_header(rows: pl.Series, recognise: Recognise) -> tuple[list[str], pl.DataFrame]:
    """The header and the rows below it. Titles above it and blank rows are dropped."""
    numbered = rows.to_frame("cells").with_row_index("row", 1)
    filled = numbered.filter(pl.col("cells").list.join("").str.contains(r"\S"))
    if filled.is_empty():
        raise _unreadable("it is empty")
    opening = filled["cells"].head(HEADER_WITHIN_ROWS).to_list()
    header = max(opening, key=recognise)
    body = filled.slice(opening.index(header) + 1)
    while (
        not header[-1].strip()
        and not (body["cells"].list.get(len(header) - 1, null_on_oob=True).str.contains(r"\S")).any()
    ):
        header = header[:-1]
    return [name.strip() for name in header], body


def _require_even(body: pl.DataFrame, width: int) -> None:
    """A short row may have been cut off, and a long one has a separator inside a value. Either would be misread."""
    uneven = body.filter(pl.col("cells").list.len() != width).filter(
        (pl.col("cells").list.len() < width) | pl.col("cells").list.slice(width).list.join("").str.contains(r"\S")
    )
    if uneven.height:
        remedy = (
            f"cells, and the header has {width}. Quote a value that holds a separator, and remove notes and totals."
        )
        faults = [
            Fault(row, "", "", f"It has {len(cells)} {remedy}") for row, cells in uneven.head(FAULTS_SHOWN).iter_rows()
        ]
        raise Refusal("bad_rows", f"Rows that do not match the header: {uneven.height:,}.", faults)


def _columns(body: pl.DataFrame, width: int) -> pl.DataFrame:
    return body.select("row", *(pl.col("cells").list.get(position).alias(str(position)) for position in range(width)))


def _unreadable(reason: str) -> Refusal:
    return Refusal("unreadable_file", f"The file cannot be read: {reason}.")
