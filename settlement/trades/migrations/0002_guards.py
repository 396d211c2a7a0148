from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("trades", "0001_initial")]
    operations = [guards.append_only("trades_trade")]
