"""How an app adds to the staff page of a record that it does not own. It registers in its `admin` module."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Model

from clearinghouse.pages.blocks import Block
from clearinghouse.registry import Registry

Build = Callable[[Any], Sequence[Block]]


@dataclass(frozen=True)
class Panel:
    name: str
    model: type[Model]
    rank: int
    build: Build


panels = Registry[Panel]("panel", module="admin")


def panel(model: type[Model], rank: int) -> Callable[[Build], Panel]:
    """Register `build(record)`. A market's panels make up its home page. Lower ranks come first."""
    return lambda build: panels.add(Panel(f"{build.__module__}.{build.__name__}", model, rank, build))


def panels_of(record: Model) -> list[Block]:
    ours = sorted((panel for panel in panels if isinstance(record, panel.model)), key=lambda panel: panel.rank)
    return [block for panel in ours for block in panel.build(record)]
