from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("feed", "0001_initial")]
    operations = [guards.never_deleted("feed_event", "feed_webhook"), guards.append_only("feed_delivery")]
