import signal

import pytest
from django.conf import settings
from django.db import connection
from hypothesis import settings as hypothesis

from clearinghouse.runtime.postgres import EmbeddedPostgres
from tests.support.desk import Desk

signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the clean-up runs, as it does after Ctrl-C

hypothesis.register_profile("repeatable", deadline=None, derandomize=True, database=None)
hypothesis.load_profile("repeatable")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with EmbeddedPostgres(settings.HOME).joined():
        yield


@pytest.fixture
def committed(transactional_db):
    """For tests that need real commits: deferred triggers, on-commit hooks and races."""
    yield
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # or the guards would refuse the clean-up


@pytest.fixture
def desk(db, tmp_path):
    return Desk.open(tmp_path).with_members()


@pytest.fixture
def live_desk(committed, tmp_path):
    return Desk.open(tmp_path).with_members()
