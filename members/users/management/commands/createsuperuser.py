"""Django's command of this name, with an audit entry."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.db import transaction

from clearinghouse.audit import services as audit
from clearinghouse.management.base import operator_stamp
from members.users.models import User


class Command(createsuperuser.Command):
    help = "Make a login that holds every staff role. It needs a checker like anyone else."

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        audit.record(operator_stamp(), "user.created", None, User.objects.latest("pk"), roles=["superuser"])
