from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("calls", "0001_initial")]
    operations = [guards.never_deleted("calls_margincall")]
