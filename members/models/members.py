from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q

from clearinghouse import fields


class MemberQuerySet(models.QuerySet["Member"]):
    def clearing(self) -> Self:
        return self.filter(clearer=None)


class Member(models.Model):
    class Type(models.TextChoices):
        DIRECT = "direct"
        GENERAL = "general"
        TRADING = "trading"

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="members")
    code = fields.code()
    name = models.CharField(max_length=fields.NAME_LENGTH)
    type = models.CharField(max_length=16, choices=Type)
    clearer = models.ForeignKey("self", models.PROTECT, null=True, related_name="trading_members")
    group = fields.code(blank=True)
    paid_up_capital = fields.amount("paid-up capital", null=True)
    risk_limit = fields.amount(null=True)
    guarantee_contribution = fields.amount(default=0)
    derivatives = models.BooleanField(default=False)
    admitted_date = models.DateField()

    objects = MemberQuerySet.as_manager()
    owner_fields = ("pk", "clearer")

    class Meta:
        ordering = ["market_id", "code"]
        constraints = [
            models.UniqueConstraint(fields=["market", "code"], name="member_code"),
            models.CheckConstraint(
                condition=Q(type="trading", clearer__isnull=False) | ~Q(type="trading") & Q(clearer=None),
                name="only_trading_members_have_a_clearer",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def is_clearing(self) -> bool:
        return self.clearer_id is None


class SuspensionQuerySet(models.QuerySet["Suspension"]):
    def in_force(self, day: date | None = None) -> Self:
        """Now, or at the end of a business date."""
        if day is None:
            return self.filter(lifted_date=None)
        return self.filter(Q(lifted_date=None) | Q(lifted_date__gt=day), started_date__lte=day)


class Suspension(models.Model):
    """One reason why a member may not trade. The member is active again when the last one is lifted."""

    class Reason(models.TextChoices):
        MARGIN_SHORTFALL = "margin_shortfall", "Margin shortfall"
        CLEARER_SUSPENDED = "clearer_suspended", "Clearer suspended"
        STAFF_DECISION = "staff_decision", "Staff decision"

    member = models.ForeignKey(Member, models.PROTECT, related_name="suspensions")
    reason = models.CharField(max_length=32, choices=Reason)
    note = models.TextField(blank=True)
    started_date = models.DateField()
    started_at = models.DateTimeField()
    started_by = models.CharField(max_length=200)
    lifted_date = models.DateField(null=True)
    lifted_at = models.DateTimeField(null=True)
    lifted_by = models.CharField(max_length=200, blank=True)

    objects = SuspensionQuerySet.as_manager()
    owner_fields = ("member", "member__clearer")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "reason"], condition=Q(lifted_date=None), name="suspended_once")
        ]

    def __str__(self) -> str:
        return f"{self.member}: {self.get_reason_display().lower()}"
