from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial")]
    operations = [guards.append_only("audit_entry", "audit_seal"), guards.never_deleted("audit_head")]
