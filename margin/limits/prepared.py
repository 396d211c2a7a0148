"""Statements that every order waits for. Planning one costs more than running it, so each connection plans it once."""

from typing import Any

import psycopg
from django.db import connection


def rows(sql: str, **parameters: Any) -> list[tuple[Any, ...]]:
    """Django's own cursors bind on the client, and so cannot prepare."""
    connection.ensure_connection()
    raw = connection.connection
    usual, raw.prepare_threshold = raw.prepare_threshold, 0
    try:
        with connection.make_cursor(psycopg.Cursor(raw)) as cursor:  # type: ignore[arg-type]
            cursor.execute(sql, parameters)
            return list(cursor.fetchall()) if cursor.description else []
    finally:
        raw.prepare_threshold = usual
