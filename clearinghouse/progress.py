"""Progress bars on standard error. They show only on a terminal, and only once the work has proved long."""

from collections.abc import Iterator, Sequence
from typing import NoReturn, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def bar(label: str, total: int, unit: str) -> "tqdm[NoReturn]":
    return tqdm(desc=label, total=total, unit=f" {unit}", unit_scale=total > 9999, disable=None, leave=False, delay=0.5)


def track(items: Sequence[T], label: str, unit: str) -> Iterator[T]:
    with bar(label, len(items), unit) as shown:
        for item in items:
            yield item
            shown.update()
