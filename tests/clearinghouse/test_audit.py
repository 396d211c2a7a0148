import csv
import io

import pytest

from clearinghouse.audit import services as audit
from clearinghouse.audit.models import Entry, Seal, Unsealed
from clearinghouse.documents.models import Document
from clearinghouse.verification import verify
from tests.support.checks import tamper, words_of
from tests.support.races import race


def test_entries_are_chained_once_they_commit(live_desk):
    assert not Unsealed.objects.exists()
    assert list(Seal.objects.order_by("number").values_list("number", flat=True)) == [
        *range(1, Entry.objects.count() + 1)
    ]
    assert verify()["audit chain"] == []


def test_a_batch_of_trades_is_one_entry(desk):
    desk.load(trades="trade_id,symbol,quantity,price,buyer,seller\n1,AAA,1,10,A,B\n2,AAA,1,10,A,B")
    entry = Entry.objects.get(action="trades.loaded")
    assert (entry.by, entry.detail["added"]) == ("tester", 2)


@pytest.mark.parametrize(
    ("sql", "difference"),
    [
        ("UPDATE audit_entry SET by = 'someone' WHERE action = 'prices.loaded'", "was changed"),
        ("UPDATE audit_entry SET detail = '{}' WHERE action = 'prices.loaded'", "was changed"),
        ("DELETE FROM audit_entry WHERE action = 'prices.loaded'", "is missing"),
        ("DELETE FROM audit_seal WHERE number = (SELECT max(number) FROM audit_seal)", "its end does not match"),
    ],
)
def test_verify_finds_a_changed_or_missing_entry(desk, sql, difference):
    audit.seal()
    tamper(sql)
    assert difference in " ".join(verify()["audit chain"])


def test_a_writer_does_not_wait_for_another_and_both_are_chained(live_desk):
    def write(name):
        audit.record(live_desk.stamp, name, None, "x")

    race(lambda: write("slow"), lambda: write("quick"))
    assert list(Seal.objects.order_by("-number").values_list("entry__action", flat=True)[:2]) == ["slow", "quick"]
    assert verify()["audit chain"] == []


def test_every_download_is_audited(desk):
    desk.run_day()
    number = Document.objects.filter(member__code="A").latest("pk").number
    desk.browser("A").get(f"/portal/documents/{number}/trades/")
    desk.browser("risk").get("/admin/reports/margin/?format=csv")
    desk.api("A").get(desk.url("reports/members/"))
    assert list(Entry.objects.filter(action="file.downloaded").order_by("pk").values_list("by", "subject")) == [
        ("TEST-A", f"TEST-{number}-trades.csv"),
        ("TEST-risk", "TEST-margin-2025-06-17.csv"),
        ("TEST-A-system", "TEST-members-2025-06-17.json"),
    ]


def test_an_auditor_searches_the_log_and_exports_what_was_found(desk):
    desk.act("risk", "suspend-member", desk.member("A"), note="=Late returns")
    audit.seal()
    auditor = desk.browser("auditor")
    assert "1 result" in words_of(auditor.get("/admin/audit/entry/?q=late+risk"))
    [row] = csv.DictReader(io.StringIO(auditor.get("/admin/audit/entry/export/csv/?q=late+risk").content.decode()))
    assert (row["by"], row["action"], row["subject"]) == ("TEST-risk", "member.suspended", "A")
    assert row["hash"] == Seal.objects.get(number=row["number"]).hash
    assert auditor.get("/admin/audit/entry/export/xlsx/").content.startswith(b"PK")
    assert "A filter is not valid" in words_of(auditor.get("/admin/audit/entry/export/csv/?nothing=1"))
    assert Entry.objects.filter(action="file.downloaded", by="TEST-auditor").count() == 2
    [found] = desk.api("auditor").get(desk.url("audit/?search=late+risk")).json()["results"]
    assert (found["detail"]["note"], found["hash"]) == ("=Late returns", row["hash"])
