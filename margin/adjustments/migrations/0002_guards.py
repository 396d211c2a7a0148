from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("adjustments", "0001_initial")]
    operations = [
        guards.append_only("adjustments_custodiannotice"),
        guards.never_deleted(
            "adjustments_additionalmargin",
            "adjustments_eventday",
            "adjustments_exemption",
            "adjustments_upfrontexception",
        ),
    ]
