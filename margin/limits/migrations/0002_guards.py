from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("limits", "0001_initial")]
    operations = [
        guards.append_only("limits_amendment"),
        guards.never_deleted(
            "limits_cap",
            "limits_killswitch",
            "limits_minimumcap",
            "limits_order",
            "limits_rollover",
            "limits_total",
            "limits_tradinglimit",
        ),
    ]
