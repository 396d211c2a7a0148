"""Migration operations that make the database itself refuse to rewrite history."""

from django.db.migrations import RunSQL

REFUSE = """
    CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;
    END $$
"""


def append_only(*tables: str) -> RunSQL:
    return _refuse("UPDATE OR DELETE OR TRUNCATE", tables)


def never_deleted(*tables: str) -> RunSQL:
    return _refuse("DELETE OR TRUNCATE", tables)


def _refuse(operations: str, tables: tuple[str, ...]) -> RunSQL:
    create = "CREATE TRIGGER refuse_change BEFORE {} ON {} FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    return RunSQL(
        [REFUSE, *(create.format(operations, table) for table in tables)],
        [f"DROP TRIGGER refuse_change ON {table}" for table in tables],
    )
