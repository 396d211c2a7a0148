from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("rates", "0001_initial")]
    operations = [
        guards.append_only("rates_publication", "rates_publishedrate"),
        guards.never_deleted("rates_suspectprice"),
    ]
