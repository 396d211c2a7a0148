from django.db import migrations

from clearinghouse import guards

FIXED = "market_id, member_id, reference, issuer_id, currency, amount, issue_date, first_expiry_date, lodged_date"


def of(row: str) -> str:
    return ", ".join(f"{row}.{column}" for column in FIXED.split(", "))


class Migration(migrations.Migration):
    dependencies = [("guarantees", "0001_initial")]
    operations = [
        guards.append_only("guarantees_event", "guarantees_priorapproval"),
        guards.never_deleted("guarantees_issuer", "guarantees_guarantee", "guarantees_allocation"),
        migrations.RunSQL(
            f"""
            CREATE TRIGGER amount_never_changes BEFORE UPDATE ON guarantees_guarantee FOR EACH ROW
            WHEN (({of("OLD")}) IS DISTINCT FROM ({of("NEW")})) EXECUTE FUNCTION refuse_change()
            """,
            "DROP TRIGGER amount_never_changes ON guarantees_guarantee",
        ),
    ]
