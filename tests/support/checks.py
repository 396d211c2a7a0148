import html
import io
import os
import re
from contextlib import contextmanager

import pypdf
import pytest
from django.db import connection

from clearinghouse.errors import Refusal


@contextmanager
def refused(*words, kind=Refusal):
    """The block must be refused, with each of these in the message."""
    with pytest.raises(kind) as caught:
        yield caught
    for word in words:
        assert word in str(caught.value)


def need(present, what):
    """Skip without it, except in CI, where everything must run."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {what}.")
    return present


def tamper(sql, *parameters):
    """Change a row as someone with the database's keys could, past the guards."""
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("SET session_replication_role = replica")
        cursor.execute(sql, parameters)
        assert cursor.rowcount
        cursor.execute("RESET session_replication_role")


def words_of(response):
    """What a person reads on a page."""
    assert response.status_code == 200
    visible = re.sub(r"<(script|style)\b.*?</\1>", "", response.content.decode(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"""<(?:"[^"]*"|'[^']*'|[^>"'])+>""", " ", visible)).split())


def words_of_pdf(content):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages).split())
