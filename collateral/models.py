from decimal import Decimal
from typing import Self, get_args

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from clearinghouse import fields
from clearinghouse.ledger import assets
from clearinghouse.markets.rulebook.collateral import PaperType
from clearinghouse.money import Money
from members.models import Member


def type_label(kind: str) -> str:
    return kind.replace("non_", "non-").replace("_", " ").capitalize()


class CollateralAccount(models.Model):
    """One of a clearing member's pots. The ledger holds its contents."""

    class Kind(models.TextChoices):
        MARGIN = "margin", _("Margin")
        EXTRA_MARGIN = "extra_margin", _("Extra margin")
        INTRADAY_FUNDING = "intraday_funding", _("Intraday funding")
        DEFAULT_FUND = "default_fund", _("Default fund")
        SECURITY_DEPOSIT = "security_deposit", _("Security deposit")
        FREE_CASH = "free_cash", _("Free cash")
        SEGREGATED = "segregated", _("Segregated client")

    STANDARD = [kind for kind in Kind.values if kind != "segregated"]
    """Every clearing member has one of each, with the kind as its code."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="collateral_accounts")
    kind = models.CharField(max_length=32, choices=Kind)
    code = models.CharField(max_length=2 * fields.CODE_LENGTH + 1)
    client = models.ForeignKey("members.PositionAccount", models.PROTECT, null=True, related_name="+")
    ledger_account = models.OneToOneField("ledger.Account", models.PROTECT, related_name="+")

    owner_fields = ("member",)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "code"], name="collateral_account_once"),
            models.CheckConstraint(
                condition=Q(kind="segregated", client__isnull=False) | ~Q(kind="segregated") & Q(client=None),
                name="only_segregated_accounts_have_a_client",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.member} {self.code if self.client_id else self.label.lower()}"

    @property
    def label(self) -> str:
        return self.code if self.client_id else self.get_kind_display()


class AssetAmount(models.Model):
    account = models.ForeignKey(CollateralAccount, models.PROTECT, related_name="%(class)ss")
    asset = models.CharField(max_length=80, help_text=_("As the ledger names it."))
    amount = fields.amount()

    owner_fields = ("account__member",)

    class Meta:
        abstract = True

    @property
    def size(self) -> int | Money:
        return assets.size(self.asset, self.amount)


class Movement(AssetAmount):
    """An amount into an account, or out of it when negative."""

    class Kind(models.TextChoices):
        DEPOSIT = "deposit", _("Deposit")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        TRANSFER = "transfer", _("Transfer")
        INTEREST = "interest", _("Interest")
        CORPORATE_ACTION = "corporate_action", _("Corporate action")
        PROCEEDS = "proceeds", _("Proceeds")
        REALISED = "realised", _("Realised")

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    reference = fields.code()
    kind = models.CharField(max_length=16, choices=Kind)
    transaction = models.ForeignKey("ledger.Transaction", models.PROTECT, related_name="+")

    class Meta:
        verbose_name = _("collateral movement")

    def __str__(self) -> str:
        return self.reference


class WithdrawalQuerySet(models.QuerySet["Withdrawal"]):
    def reserved(self) -> Self:
        return self.filter(status=Withdrawal.Status.RESERVED)


class Withdrawal(AssetAmount):
    """What a request has reserved. Until it is paid or released, nothing else can take it."""

    class Status(models.TextChoices):
        RESERVED = "reserved", _("Reserved")
        PAID = "paid", _("Paid")
        RELEASED = "released", _("Released")

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    request = models.OneToOneField("approvals.Request", models.PROTECT, related_name="+")
    reference = fields.code()
    status = models.CharField(max_length=16, choices=Status, default=Status.RESERVED)
    requested_at = models.DateTimeField()
    answer_by = models.DateTimeField(null=True, help_text=_("If the rulebook sets a time."))
    closed_at = models.DateTimeField(null=True)

    objects = WithdrawalQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["market", "reference"], condition=Q(status="reserved"), name="withdrawal_reserved_once"
            )
        ]

    def __str__(self) -> str:
        return self.reference


class Paper(models.Model):
    """An instrument with a face amount, endorsed to the house. The ledger says whether it is still held."""

    SOURCE = "paper"
    TYPES: tuple[str, ...] = get_args(PaperType)

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    account = models.ForeignKey(CollateralAccount, models.PROTECT, related_name="papers")
    reference = fields.code()
    type = models.CharField(max_length=32, choices=[(kind, type_label(kind)) for kind in TYPES])
    issuer = models.CharField(max_length=fields.NAME_LENGTH)
    currency = models.CharField(max_length=3)
    amount = fields.amount(help_text=_("Its face amount, or a life policy's surrender value."))
    issued = models.DateField(null=True)
    expires = models.DateField(_("matures"), null=True)
    scan = models.ForeignKey("documents.Scan", models.PROTECT, null=True, related_name="+")

    owner_fields = ("account__member",)

    class Meta:
        verbose_name = _("lodged instrument")
        constraints = [models.UniqueConstraint(fields=["market", "reference"], name="paper_reference")]

    def __str__(self) -> str:
        return self.reference

    @property
    def asset(self) -> str:
        return assets.paper(self.SOURCE, self.currency, self.reference)

    @property
    def face(self) -> Money:
        return Money(self.amount, self.currency)


class TheoreticalPrice(models.Model):
    """Stands in for a security's missing market price, from its date until a later one is set."""

    instrument = models.ForeignKey("markets.Instrument", models.PROTECT, related_name="theoretical_prices")
    date = models.DateField()
    price = fields.price()

    public_in = "instrument__market"

    def __str__(self) -> str:
        return f"{self.instrument} from {self.date}"


class Accrual(models.Model):
    """Interest on a closing balance, for the days of one month until the next business date."""

    account = models.ForeignKey(CollateralAccount, models.PROTECT, related_name="accruals")
    currency = models.CharField(max_length=3)
    first_date = models.DateField(_("from"))
    days = models.PositiveSmallIntegerField()
    balance = fields.amount()
    rate = fields.rate()
    year = models.PositiveSmallIntegerField(_("days in the year"))
    paid_date = models.DateField(null=True)

    owner_fields = ("account__member",)

    class Meta:
        verbose_name = _("interest accrual")
        indexes = [models.Index(fields=["account"], condition=Q(paid_date=None), name="accrual_unpaid")]
        constraints = [models.UniqueConstraint(fields=["account", "currency", "first_date"], name="accrual_once")]

    def __str__(self) -> str:
        return f"{self.account} from {self.first_date}"


class Requirement(models.Model):
    """What margin blocks of a clearing member's collateral. Withdrawals and cover checks lock this row."""

    member = models.OneToOneField(Member, models.PROTECT, primary_key=True)
    margin = fields.amount(default=Decimal(0))
    extra_margin = fields.amount(default=Decimal(0), help_text=_("The part that its risk limit adds."))
    client_margins = models.JSONField(
        default=dict, help_text=_("The parts of segregated clients, by position account.")
    )
    under_call = models.BooleanField(default=False)
    collateral = fields.amount(default=Decimal(0), help_text=_("The net collateral that the margin was set against."))
    valued = models.JSONField(
        default=list, help_text=_("Each account's code, value, cash and client in the last batch.")
    )

    def __str__(self) -> str:
        return f"Requirement of {self.member}"


class StaleMark(models.Model):
    """A change that the requirement does not reflect yet. Margin removes the marks that it has seen.

    Marks are rows of their own, so that booking a trade never waits for a lock on the requirement.
    """

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", help_text=_("Empty for all members.")
    )
    business_date = models.DateField()
    account_ids = ArrayField(
        models.BigIntegerField(), null=True, help_text=_("If only these margined accounts changed.")
    )
    load = models.ForeignKey(
        "files.Load", null=True, related_name="+", help_text=_("If it brought trades."), **fields.UNCHECKED
    )

    def __str__(self) -> str:
        return f"{self.member or self.market} is stale"
