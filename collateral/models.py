from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearinghouse import fields
from members.models import Member


class CollateralAccount(models.Model):
    """One of a clearing member's pots. The ledger holds its balance."""

    class Kind(models.TextChoices):
        MARGIN = "margin"
        INTRADAY_FUNDING = "intraday_funding", "Intraday funding"
        DEFAULT_FUND = "default_fund", "Default fund"
        FREE_CASH = "free_cash", "Free cash"

    member = models.ForeignKey(Member, models.PROTECT, related_name="collateral_accounts")
    kind = models.CharField(max_length=32, choices=Kind)
    ledger_account = models.OneToOneField("ledger.Account", models.PROTECT, related_name="+")

    owner_fields = ("member",)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "kind"], name="collateral_account_once")]

    def __str__(self) -> str:
        return f"{self.member} {self.get_kind_display().lower()}"


class Movement(models.Model):
    """Cash paid in, or paid out when the amount is negative."""

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    reference = fields.code()
    account = models.ForeignKey(CollateralAccount, models.PROTECT, related_name="movements")
    currency = models.CharField(max_length=3)
    amount = fields.amount()
    transaction = models.OneToOneField("ledger.Transaction", models.PROTECT, related_name="+")

    owner_fields = ("account__member",)

    class Meta:
        verbose_name = "collateral movement"
        constraints = [models.UniqueConstraint(fields=["market", "reference"], name="movement_reference")]

    def __str__(self) -> str:
        return self.reference


class Requirement(models.Model):
    """What margin blocks of a clearing member's collateral. Withdrawals and cover checks lock this row."""

    member = models.OneToOneField(Member, models.PROTECT, primary_key=True)
    margin = fields.amount(default=0)
    minimum_cash = fields.amount(default=0)
    under_call = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Requirement of {self.member}"


class StaleMark(models.Model):
    """A change that the requirement does not reflect yet. Margin removes the marks that it has seen.

    Marks are rows of their own, so that booking a trade never waits for a lock on the requirement.
    """

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", help_text="Empty for all members.")
    business_date = models.DateField()
    account_ids = ArrayField(models.BigIntegerField(), null=True, help_text="If only these margined accounts changed.")

    def __str__(self) -> str:
        return f"{self.member or self.market} is stale"
