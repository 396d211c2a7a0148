from django.db import models
from django.utils.translation import gettext_lazy as _

from clearinghouse import fields
from clearinghouse.fields import UNCHECKED
from members.models import InvestorAccount, Member, PositionAccount, TradingAccount

SIDES = ("buyer", "seller")
OWNERS = {side: (side, f"{side}_clearer") for side in SIDES}
"""Who may see each side."""


class Trade(models.Model):
    """A matched trade, stored once and never changed. Each side keeps its accounts and its clearer at the time."""

    market = models.ForeignKey("markets.Market", related_name="+", **UNCHECKED)
    load = models.ForeignKey("files.Load", related_name="+", **UNCHECKED)
    trade_id = fields.code(_("trade id"))
    instrument = models.ForeignKey("markets.Instrument", related_name="+", **UNCHECKED)
    board = fields.code()
    cleared = models.BooleanField(_("CCP-cleared"))
    direct = models.BooleanField(_("direct settlement"))
    negotiated = models.BooleanField(_("negotiated deal"))
    future = models.BooleanField(db_default=False, help_text=_("If so, it has a futures position and no instruction."))
    quantity = models.BigIntegerField()
    price = fields.price()
    amount = fields.amount()
    executed_at = models.DateTimeField(null=True)
    trade_date = models.DateField()
    booked_date = models.DateField(help_text=_("The business date from which the house counts it."))
    settlement_date = models.DateField()

    buyer = models.ForeignKey(Member, related_name="+", **UNCHECKED)
    buyer_clearer = models.ForeignKey(Member, related_name="+", **UNCHECKED)
    buyer_trading_account = models.ForeignKey(TradingAccount, related_name="+", **UNCHECKED)
    buyer_position_account = models.ForeignKey(PositionAccount, related_name="+", **UNCHECKED)
    buyer_account = models.ForeignKey(InvestorAccount, related_name="+", **UNCHECKED)
    buyer_order = fields.code(blank=True)
    buyer_rejected = models.BooleanField()

    seller = models.ForeignKey(Member, related_name="+", **UNCHECKED)
    seller_clearer = models.ForeignKey(Member, related_name="+", **UNCHECKED)
    seller_trading_account = models.ForeignKey(TradingAccount, related_name="+", **UNCHECKED)
    seller_position_account = models.ForeignKey(PositionAccount, related_name="+", **UNCHECKED)
    seller_account = models.ForeignKey(InvestorAccount, related_name="+", **UNCHECKED)
    seller_order = fields.code(blank=True)
    seller_rejected = models.BooleanField()
    seller_prevalidated = models.BooleanField(_("seller pre-validated"))

    owner_fields = (*OWNERS["buyer"], *OWNERS["seller"])

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["market", "trade_id"], name="trade_once"),
            models.CheckConstraint(condition=models.Q(quantity__gt=0, price__gt=0), name="trade_positive"),
        ]
        # An index by account would double the time to store trades. Margin finds an account's in its own memory.
        indexes = [models.Index(fields=["market", "booked_date", "load"], name="trade_day")]

    def __str__(self) -> str:
        return self.trade_id
