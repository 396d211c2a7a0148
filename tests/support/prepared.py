"""A desk that is built once for many tests. It lives in an open transaction, and each test in a savepoint of that."""

import copy
from contextlib import ExitStack

from django.db import connection, transaction

from tests.support.desk import Desk


class Prepared:
    def __init__(self, folder):
        self.folder, self.stack = folder, ExitStack()
        self.desk = self.prepare = None

    def hold(self, prepare):
        """The standard desk, after a module's own `prepare(desk)` if it has one."""
        if self.desk is None or prepare is not self.prepare:
            self.release()
            self.stack.enter_context(transaction.atomic())
            self.stack.callback(transaction.set_rollback, True)
            desk = Desk.open(self.folder).with_members()
            if prepare:
                prepare(desk)
            connection.check_constraints()
            self.desk, self.prepare = desk, prepare

    def take(self):
        return copy.copy(self.desk)

    def release(self):
        self.desk = None
        self.stack.close()
