from django.contrib import admin
from unfold.contrib.filters.admin import RangeDateFilter

from clearinghouse.staff.records import RecordAdmin
from settlement.trades.models import SIDES, Trade

OF_A_SIDE = ("clearer", "account", "trading_account", "position_account", "order", "rejected")


@admin.register(Trade)
class TradeAdmin(RecordAdmin):
    menu = ("Clearing", "Trades", "swap_horiz")
    columns = [
        "trade_id",
        "market",
        "trade_date",
        "instrument",
        "quantity",
        "price",
        "amount",
        "buyer",
        "seller",
        "settlement_date",
    ]
    details = [
        "executed_at",
        "booked_date",
        "board",
        "cleared",
        "direct",
        ("File", "load"),
        *(f"{side}_{part}" for side in SIDES for part in OF_A_SIDE),
        "seller_prevalidated",
    ]
    list_filter = ["market", ("trade_date", RangeDateFilter), "buyer", "seller"]
    search_fields = ["trade_id__exact", "instrument__symbol__iexact"]
    search_help_text = "A whole trade id, or a symbol"
