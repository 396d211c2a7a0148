from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("members", "0001_initial")]
    operations = [
        guards.never_deleted(
            "members_member",
            "members_contact",
            "members_suspension",
            "members_investoraccount",
            "members_positionaccount",
            "members_tradingaccount",
        )
    ]
