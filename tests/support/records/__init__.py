"""At least one record of every kind, for the tests that walk every page. Each module here has an `add(desk)`."""

import importlib
import pkgutil


def add_all(desk):
    """The desk has finished one day."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}").add(desk)
