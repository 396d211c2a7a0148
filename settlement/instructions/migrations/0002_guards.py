from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("instructions", "0001_initial")]
    operations = [
        guards.never_deleted("instructions_instruction"),
        guards.append_only("instructions_instructionchange", "instructions_statusreport"),
    ]
