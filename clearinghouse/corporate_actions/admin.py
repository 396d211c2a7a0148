from django.contrib import admin
from unfold.contrib.filters.admin import RangeDateFilter

from clearinghouse.corporate_actions import tables
from clearinghouse.corporate_actions.models import CorporateAction
from clearinghouse.staff.records import RecordAdmin


@admin.register(CorporateAction)
class CorporateActionAdmin(RecordAdmin):
    menu = ("Reference data", "Corporate actions", "call_split")
    market_path = "instrument__market"
    columns = [
        "ex_date",
        "instrument__market",
        "instrument",
        "type",
        ("New shares for old", lambda action: action.terms),
        ("Status", tables.status),
    ]
    details = [("Earlier closes are multiplied by", tables.price_factor)]
    list_filter = ["instrument__market", "type", ("ex_date", RangeDateFilter)]
    ordering = ["-ex_date", "-pk"]
    search_fields = ["instrument__symbol"]
    hint = "To record one, open the instrument under Instruments, or upload a file of corporate actions."
