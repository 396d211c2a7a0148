import json

from django.contrib import admin

from clearinghouse.audit.models import Entry
from clearinghouse.staff.records import RecordAdmin


@admin.register(Entry)
class EntryAdmin(RecordAdmin):
    columns = ["at", "market", "by", "action", "subject"]
    details = [
        ("Place in the chain", "seal__number"),
        "seal__hash",
        ("Detail", lambda entry: json.dumps(entry.detail, ensure_ascii=False)),
    ]
    list_filter = ["market", "action"]
    search_fields = ["subject", "by", "action"]
