"""Races with a fixed order: the second act starts while the first has done its work but not yet committed."""

import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction

from clearinghouse.errors import Refusal

PATIENCE_SECONDS = 60


def race(first, second):
    """Returns what the second act gave, or its refusal."""

    def apart():
        try:
            return second()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            first()
            running = pool.submit(apart)
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not running.done() and not _someone_waits():
                assert time.monotonic() < deadline, "the second act neither ended nor waited"
                time.sleep(0.01)
        return running.result(PATIENCE_SECONDS)


def _someone_waits():
    with connection.cursor() as cursor:
        cursor.execute("SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted)")
        return cursor.fetchone()[0]
