from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("fails", "0001_initial")]
    operations = [guards.never_deleted("fails_fail", "fails_buyin"), guards.append_only("fails_charge")]
