from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("documents", "0001_initial")]
    operations = [guards.append_only("documents_document", "documents_documentfile", "documents_scan")]
