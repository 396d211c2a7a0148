from decimal import Decimal

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from clearinghouse import fields
from clearinghouse.markets.rulebook.margin import MarginRules
from members.models import Member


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
        START_OF_DAY = "start_of_day", _("Start of day")
        INTRADAY = "intraday", _("Intraday")
        END_OF_DAY = "end_of_day", _("End of day")
        NEW_DATA = "new_data", _("New data")
        PRICE_MOVE = "price_move", _("Price move")

    INPUTS = ("instruments", "accounts", "members", "futures", "amendments", "overdue", "changed_sides", "moved_dates")
    """The engine's inputs that are kept as one file each."""

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="margin_runs")
    business_date = models.DateField()
    next_date = models.DateField(_("next business date"), help_text=_("By the calendar as it then stood."))
    trigger = models.CharField(max_length=16, choices=Trigger)
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    rulebook_version = models.ForeignKey("markets.RulebookVersion", models.PROTECT, related_name="+")
    trade_snapshots = models.ManyToManyField(TradeSnapshot, related_name="runs")
    settling_from = models.DateField(help_text=_("The snapshots' trades that settle on or after this date were open."))
    instruments_sha256 = models.CharField(_("prices and rates"), max_length=64)
    accounts_sha256 = models.CharField(_("DVP and foreign accounts"), max_length=64)
    members_sha256 = models.CharField(_("members' terms"), max_length=64)
    futures_sha256 = models.CharField(_("futures positions"), max_length=64)
    amendments_sha256 = models.CharField(_("rejections and exemptions"), max_length=64)
    overdue_sha256 = models.CharField(_("overdue positions"), max_length=64)
    changed_sides_sha256 = models.CharField(_("amended sides"), max_length=64)
    moved_dates_sha256 = models.CharField(_("settlement dates moved by holidays"), max_length=64)
    results_sha256 = models.CharField(_("results per account"), max_length=64)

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

    @property
    def rules(self) -> MarginRules:
        return self.rulebook_version.rules.margin

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each stored file, by what it holds."""
        own = [field for field in self._meta.fields if field.name.endswith("_sha256")]
        return {
            **{str(snapshot): snapshot.sha256 for snapshot in self.trade_snapshots.all()},
            **{str(field.verbose_name): getattr(self, field.name) for field in own},
        }


class MemberMargin(models.Model):
    """A clearing member's margin in a run, with the collateral that it held at that moment."""

    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="members")
    member = models.ForeignKey(Member, models.PROTECT, related_name="margins")
    initial_margin = fields.amount(default=Decimal(0))
    variation_margin = fields.amount(default=Decimal(0))
    fails_margin = fields.amount(default=Decimal(0))
    add_on = fields.amount(default=Decimal(0))
    risk_limit_add_on = fields.amount(default=Decimal(0), help_text=_("A part of the add-on."))
    additional_margin = fields.amount(default=Decimal(0), help_text=_("A part of the add-on."))
    derivatives_initial_margin = fields.amount(
        default=Decimal(0), help_text=_("The part of initial margin on futures.")
    )
    derivatives_margin = fields.amount(default=Decimal(0), help_text=_("The part of the total that is on futures."))
    deferred = fields.amount(default=Decimal(0), help_text=_("What an exception lets wait until the end of the day."))
    collateral = fields.amount(_("net collateral"))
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

    @property
    def accounts_add_on(self) -> Decimal:
        """The part of the add-on that its accounts have, and not the member as a whole."""
        return self.add_on - self.risk_limit_add_on - self.additional_margin

    def parts(self, model: str) -> dict[str, Decimal]:
        """What the total is made of, in the model's words. An add-on is named only if there is one."""
        usual = {gettext("Initial margin"): self.initial_margin, gettext("Variation margin"): self.variation_margin}
        add_ons = {
            gettext("Fails margin"): self.fails_margin,
            gettext("Add-ons of accounts"): self.accounts_add_on,
            gettext("Risk-limit add-on"): self.risk_limit_add_on,
            gettext("Additional margin"): self.additional_margin,
        }
        own = {"tiered": {gettext("Margin on exposure"): self.initial_margin}, "none": {}}
        return {
            **(usual if self.derivatives_margin or self.derivatives_initial_margin else own.get(model, usual)),
            **{label: amount for label, amount in add_ons.items() if amount},
        }


class ProvisionalChange(models.Model):
    """How far an account's margin has moved from a run's, through trades posted since. The next run replaces it."""

    run = models.ForeignKey(MarginRun, related_name="provisional_changes", **fields.UNCHECKED)
    clearer = models.ForeignKey(Member, related_name="+", **fields.UNCHECKED)
    account_id = models.BigIntegerField(help_text=_("Of the kind of account that the run's model margins."))
    initial_margin = fields.amount()
    variation_margin = fields.amount()
    fails_margin = fields.amount()
    add_on = fields.amount()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "clearer", "account_id"], name="provisional_change_once")]

    def __str__(self) -> str:
        return f"Provisional change in account {self.account_id}"


class ProvisionalLoad(models.Model):
    """Trades that a feed has posted since a run. Rows are added under the margin lock, so they commit in id order."""

    run = models.ForeignKey(MarginRun, related_name="provisional_loads", **fields.UNCHECKED)
    load = models.ForeignKey("files.Load", related_name="+", **fields.UNCHECKED)

    def __str__(self) -> str:
        return f"Load {self.load_id} since run {self.run_id}"


class ProvisionalPrice(models.Model):
    """The price at which all of an instrument's holders have been recalculated since a run."""

    run = models.ForeignKey(MarginRun, related_name="provisional_prices", **fields.UNCHECKED)
    instrument = models.ForeignKey("markets.Instrument", related_name="+", **fields.UNCHECKED)
    price = fields.price()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "instrument"], name="provisional_price_once")]

    def __str__(self) -> str:
        return f"{self.instrument} at {self.price}"
