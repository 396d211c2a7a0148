from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("positions", "0001_initial")]
    operations = [guards.never_deleted("positions_position")]
