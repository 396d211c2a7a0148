from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("onboarding", "0001_initial")]
    operations = [guards.never_deleted("onboarding_application")]
