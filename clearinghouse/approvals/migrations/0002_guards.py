from django.db import migrations

from clearinghouse import guards

DECIDED_ONCE = """
    CREATE FUNCTION approvals_check_decision() RETURNS trigger LANGUAGE plpgsql AS $$
    DECLARE decision text[] := '{status, decided_by_id, decided_at, note, changes}';
    BEGIN
        IF OLD.status <> 'pending' OR NEW.status = 'pending' OR to_jsonb(OLD) - decision <> to_jsonb(NEW) - decision THEN
            RAISE integrity_constraint_violation USING MESSAGE = 'A request can only be decided, and only once';
        END IF;
        RETURN NEW;
    END $$;

    CREATE TRIGGER decided_once BEFORE UPDATE ON approvals_request
    FOR EACH ROW EXECUTE FUNCTION approvals_check_decision();
"""


class Migration(migrations.Migration):
    dependencies = [("approvals", "0001_initial")]
    operations = [
        guards.never_deleted("approvals_request"),
        migrations.RunSQL(DECIDED_ONCE, "DROP FUNCTION approvals_check_decision CASCADE"),
    ]
