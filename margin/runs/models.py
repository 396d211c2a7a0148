from decimal import Decimal

from django.db import models

from clearinghouse import fields
from members.models import InvestorAccount, Member


class TradeSnapshot(models.Model):
    """The CCP-cleared trades booked on one date, as a Parquet file.

    Trades are only ever added, so their count tells whether a snapshot is still complete. Runs share it until then.
    """

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    booked_date = models.DateField()
    count = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["market", "booked_date", "count"], name="trade_snapshot_once")]

    def __str__(self) -> str:
        return f"{self.count:,} trades booked on {self.booked_date}"


class MarginRun(models.Model):
    """A calculation for the whole market, kept with all that is needed to do it again."""

    class Trigger(models.TextChoices):
        START_OF_DAY = "start_of_day", "Start of day"
        INTRADAY = "intraday"
        END_OF_DAY = "end_of_day", "End of day"
        NEW_DATA = "new_data", "New data"

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="margin_runs")
    business_date = models.DateField()
    trigger = models.CharField(max_length=16, choices=Trigger)
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    rulebook_version = models.ForeignKey("markets.RulebookVersion", models.PROTECT, related_name="+")
    trade_snapshots = models.ManyToManyField(TradeSnapshot, related_name="runs")
    settling_from = models.DateField(help_text="The snapshots' trades that settle on or after this date were open.")
    instruments_sha256 = models.CharField("prices and rates", max_length=64)
    dvp_accounts_sha256 = models.CharField("DVP accounts", max_length=64)
    results_sha256 = models.CharField("results per account", max_length=64)

    public_in = "market"

    class Meta:
        indexes = [models.Index(fields=["market", "-id"], name="margin_run_latest")]
        constraints = [
            models.UniqueConstraint(
                fields=["market", "business_date"], condition=models.Q(trigger="end_of_day"), name="one_closing_run"
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}: {self.get_trigger_display().lower()}, {self.business_date}"


class MemberMargin(models.Model):
    """A clearing member's margin in a run, with the collateral that it held at that moment."""

    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="members")
    member = models.ForeignKey(Member, models.PROTECT, related_name="margins")
    initial_margin = fields.amount()
    variation_margin = fields.amount()
    fails_margin = fields.amount(default=Decimal(0))
    add_on = fields.amount(default=Decimal(0))
    collateral = fields.amount("net collateral")
    shortfall = fields.amount()
    cash_shortfall = fields.amount()

    owner_fields = ("member",)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "member"], name="member_margin_once")]

    def __str__(self) -> str:
        return f"Margin of {self.member}"

    @property
    def total_margin(self) -> Decimal:
        return self.initial_margin + self.variation_margin + self.fails_margin + self.add_on


class ProvisionalChange(models.Model):
    """How far an account's margin has moved from a run's, through trades posted since. The next run replaces it."""

    run = models.ForeignKey(MarginRun, related_name="provisional_changes", **fields.UNCHECKED)
    clearer = models.ForeignKey(Member, related_name="+", **fields.UNCHECKED)
    account = models.ForeignKey(InvestorAccount, related_name="+", **fields.UNCHECKED)
    initial_margin = fields.amount()
    variation_margin = fields.amount()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "clearer", "account"], name="provisional_change_once")]

    def __str__(self) -> str:
        return f"Provisional change in {self.account}"
