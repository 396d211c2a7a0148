import pytest

from tests.support.guarantees import GuaranteeDesk


@pytest.fixture
def start(db, tmp_path, time_machine):
    """Opens a market, by default on `nasdaq-dubai`."""
    return lambda *rules, **options: GuaranteeDesk(time_machine).start(tmp_path, *rules, **options)


@pytest.fixture
def desk(start):
    return start()
