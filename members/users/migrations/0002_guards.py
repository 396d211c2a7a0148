from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("users", "0001_initial")]
    operations = [guards.never_deleted("users_user", "users_user_sponsors", "users_token")]
