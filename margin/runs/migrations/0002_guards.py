from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("runs", "0001_initial")]
    operations = [
        guards.append_only(
            "runs_marginrun", "runs_marginrun_trade_snapshots", "runs_membermargin", "runs_tradesnapshot"
        )
    ]
