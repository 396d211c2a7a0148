"""A rulebook as a flat list of keys, in which it is shown, compared and amended."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from clearinghouse.errors import Refusal
from clearinghouse.markets.rulebook import reading
from clearinghouse.markets.rulebook.schema import Rulebook

Key = tuple[str, ...]
"""The names of its tables, and its own. A name may be a symbol, and so hold a dot."""
Keys = dict[Key, Any]


def keys_of(rules: Rulebook) -> Keys:
    return dict(_flattened(rules.model_dump(mode="json")))


def amendable(rules: Rulebook) -> Keys:
    return {key: value for key, value in keys_of(rules).items() if not _is_fixed(key)}


def in_words(key: Key) -> str:
    """`margin.rates.min_returns` reads "Margin, rates: min returns"."""
    *tables, name = (part.replace("_", " ") for part in key)
    words = f"{', '.join(tables)}: {name}" if tables else name
    return words[0].upper() + words[1:]


def as_text(value: object) -> object:
    match value:
        case list():
            return "; ".join(f"({as_text(item)})" if isinstance(item, list | dict) else str(item) for item in value)
        case dict():
            return ", ".join(f"{name.replace('_', ' ')} {as_text(item)}" for name, item in value.items())
    return value


def amended(rules: Rulebook, keys: Keys, toml: str = "") -> Rulebook:
    """The rulebook with these keys, and then those of a piece of TOML, set. None takes a key out."""
    try:
        further = dict(_flattened(tomllib.loads(toml)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal("bad_rulebook", f"The further keys are not TOML: {error}.") from error
    table = rules.model_dump(mode="json")
    for key, value in [*keys.items(), *further.items()]:
        _set(table, key, value)
    draft = reading.validate(table, "as amended")
    if fixed := [".".join(key) for key, _, _ in differences(rules, draft) if _is_fixed(key)]:
        raise Refusal("bad_rulebook", f"{fixed[0]} is fixed for the market's life. Holidays change under Calendar.")
    return draft


def differences(before: Rulebook, after: Rulebook) -> list[tuple[Key, object, object]]:
    """Each key that differs, with both its values as text."""
    old, new = keys_of(before), keys_of(after)
    lines = [(key, as_text(old.get(key)), as_text(new.get(key))) for key in old | new if old.get(key) != new.get(key)]
    return [line for line in lines if any(value not in (None, "") for value in line[1:])]


def carried_into(later: Rulebook, before: Rulebook, after: Rulebook) -> Rulebook:
    """A later version with the same amendment, except in the keys in which it already differed."""
    old, new, theirs = keys_of(before), keys_of(after), keys_of(later)
    return amended(later, {key: new.get(key) for key in old | new if new.get(key) != old.get(key) == theirs.get(key)})


def _is_fixed(key: Key) -> bool:
    return key[0] == "market" and key[1] != "weekend"


def _flattened(table: Mapping[str, Any], path: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, (*path, name))
        else:
            yield (*path, name), value


def _set(table: dict[str, Any], key: Key, value: object) -> None:
    *path, name = key
    for step in path:
        if not isinstance(table.get(step), dict):
            table[step] = {}
        table = table[step]
    if value is None:
        table.pop(name, None)
    else:
        table[name] = value
