from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("files", "0001_initial")]
    operations = [guards.never_deleted("files_load")]
