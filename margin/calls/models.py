from datetime import datetime
from typing import Self

from django.db import models

from clearinghouse import fields
from clearinghouse.documents.models import Document
from margin.runs.models import MarginRun
from members.models import Member


class MarginCallQuerySet(models.QuerySet["MarginCall"]):
    def open(self) -> Self:
        return self.filter(status=MarginCall.Status.OPEN)


class MarginCall(models.Model):
    """A demand for collateral. A member has at most one that is open; later runs update it."""

    class Status(models.TextChoices):
        OPEN = "open"
        MET = "met"

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="margin_calls")
    member = models.ForeignKey(Member, models.PROTECT, related_name="calls")
    number = models.CharField(max_length=64, help_text="The number of its first notice.")
    status = models.CharField(max_length=16, choices=Status, default=Status.OPEN)
    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="calls", help_text="The run of its latest notice.")
    called = fields.amount(help_text="The amount of its latest notice.")
    outstanding = fields.amount()
    business_date = models.DateField()
    issued_at = models.DateTimeField()
    due_at = models.DateTimeField()
    lapsed = models.BooleanField(default=False, help_text="Whether its deadline has been seen to pass.")
    met_at = models.DateTimeField(null=True)
    notices = models.ManyToManyField(Document, related_name="+")

    objects = MarginCallQuerySet.as_manager()
    owner_fields = ("member",)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["market", "number"], name="call_number"),
            models.UniqueConstraint(fields=["member"], condition=models.Q(status="open"), name="one_open_call"),
        ]

    def __str__(self) -> str:
        return self.number

    def status_at(self, now: datetime) -> str:
        return "overdue" if self.status == self.Status.OPEN and now > self.due_at else self.status
