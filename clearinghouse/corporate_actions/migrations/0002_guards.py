from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("corporate_actions", "0001_initial")]
    operations = [guards.never_deleted("corporate_actions_corporateaction")]
