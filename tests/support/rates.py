from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.desk import Desk

SHORT = "SHORT"


def short_histories():
    """A standard desk in a second market, where one return is enough for a rate."""
    with TemporaryDirectory() as folder:
        return Desk.open(Path(folder), "market.holidays = []\nmargin.rates.min_returns = 1", SHORT).with_members()
