from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("markets", "0001_initial")]
    operations = [
        guards.append_only("markets_rulebookversion"),
        guards.never_deleted("markets_market", "markets_instrument", "markets_price"),
    ]
