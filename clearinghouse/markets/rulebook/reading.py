"""From a preset's name or a TOML file to validated, dated versions."""

import tomllib
from collections.abc import Iterator
from datetime import date
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from clearinghouse.errors import NotFound, Refusal
from clearinghouse.markets.rulebook.schema import Rulebook

Table = dict[str, Any]
Change = tuple[date, Table]

BEGINNING = date(2000, 1, 1)
PRESETS = resources.files(__package__) / "presets"


def preset_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in PRESETS.iterdir() if file.name.endswith(".toml"))


def read(source: str) -> dict[date, Rulebook]:
    return versions_of(_parse(source), source)


def versions_of(document: Table, source: str) -> dict[date, Rulebook]:
    """Each version by the date on which it takes effect, oldest first.

    A version is the preset's changes up to its date, with the file's own changes up to that date on top. So what a
    file sets holds in every version of the preset.
    """
    changes = list(_changes(document, source))
    versions: dict[date, Rulebook] = {}
    for effective in sorted({effective for effective, _ in changes}):
        merged: Table = {}
        for since, change in changes:
            if since <= effective:
                merged = _merge(merged, change)
        rulebook = validate(merged, source, effective)
        if rulebook not in list(versions.values())[-1:]:
            versions[effective] = rulebook
    if len({rules.market.model_copy(update={"weekend": ()}) for rules in versions.values()}) > 1:
        raise _refusal(source, "of the keys under [market], only `weekend` can differ between versions")
    return versions


def _parse(source: str) -> Table:
    try:
        file = PRESETS / f"{source}.toml" if source in preset_names() else Path(source)
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        message = (
            f"Cannot read the rulebook {source}: {error.strerror}. Give a file, or one of: {', '.join(preset_names())}."
        )
        raise NotFound("rulebook_not_found", message) from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise _refusal(source, f"it is not TOML in UTF-8 ({error})") from error


def _changes(document: Table, source: str) -> Iterator[Change]:
    """The document's changes in the order in which they apply, its preset's first."""
    if (preset := document.pop("extends", None)) is not None:
        if preset not in preset_names():
            raise _refusal(source, f'`extends` is "{preset}", but the presets are: {", ".join(preset_names())}')
        yield from _changes(_parse(preset), preset)
    versions = document.pop("versions", [])
    yield BEGINNING, document
    latest = BEGINNING
    if not isinstance(versions, list) or not all(isinstance(version, dict) for version in versions):
        raise _refusal(source, "write each version as a [[versions]] table")
    for version in versions:
        effective = version.pop("effective", None)
        if type(effective) is not date or effective <= latest:
            raise _refusal(source, f"each [[versions]] table needs an `effective` date, later than {latest}")
        latest = effective
        yield effective, version


def _merge(base: Table, change: Table) -> Table:
    merged = dict(base)
    for key, value in change.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merge(base[key], value) if both_tables else value
    return merged


def validate(table: Table, source: str, effective: date = BEGINNING) -> Rulebook:
    try:
        return Rulebook.model_validate(table)
    except ValidationError as error:
        reasons = [
            (f"{'.'.join(map(str, detail['loc']))}: " if detail["loc"] else "")
            + ("unknown key" if detail["type"] == "extra_forbidden" else detail["msg"].removeprefix("Value error, "))
            for detail in error.errors()
        ]
        version = "" if effective == BEGINNING else f" (version of {effective})"
        raise _refusal(source + version, "\n  ".join(["", *reasons])) from error


def _refusal(source: str, reason: str) -> Refusal:
    return Refusal("bad_rulebook", f"The rulebook {source} is refused: {reason}")
