import base64
from datetime import date

import pytest
from django import forms

from clearinghouse.documents.scans import ScanField
from clearinghouse.errors import Conflict
from clearinghouse.staff.links import url_of
from collateral.models import Paper
from tests.support.checks import refused, words_of
from tests.support.collateral import HEADER, balances, latest_pdf, line, lodge, pledge, transfer, withdraw
from tests.support.presets import open_desk
from tests.support.scans import PDF, scan

RECEIPT = {"type": "fixed_deposit", "issuer": "Example Bank", "amount": "1000", "expires": "2025-06-17"}
PNG = b"\x89PNG\r\n\x1a\n....IEND\xaeB`\x82"


@pytest.fixture
def dhaka(db, tmp_path):
    return open_desk(tmp_path, "dhaka", 'collateral.security_deposit = "200"')


def test_every_paper_counts_at_nine_tenths_until_it_matures_and_loads_once(dhaka):
    rows = [f"{kind},A,{kind},,,1000,,,Example Bank,2025-01-01,2025-06-17" for kind in Paper.TYPES]
    file = "\n".join([HEADER, *rows])
    dhaka.load(collateral=file)
    assert dhaka.load(collateral=file).repeated == 5
    with refused("different expires", kind=Conflict):
        dhaka.load(collateral=file.replace("06-17", "06-18"))
    for faulty, reason in (
        ({"expires": "2025-06-13"}, "ended on 13 Jun"),
        ({"expires": ""}, "Give the date"),
        ({"issued": "2025-06-17"}, "cannot be issued after"),
        ({"issuer": ""}, "Name the bank"),
    ):
        with refused(reason):
            lodge(dhaka, **RECEIPT | faulty)
    dhaka.run_day()
    assert dhaka.margin("A", "collateral") == 4500
    dhaka.run_day()
    assert (dhaka.margin("A", "collateral"), dhaka.margin("A", "collateral", date(2025, 6, 17))) == (0, 4500)
    dhaka.carry_out("collect-instrument", Paper.objects.get(type="pay_order"), amount="1000", reference="PAID")
    assert (balances(dhaka), len(dhaka.report("collateral_lines"))) == ({"margin": 1000}, 5)


def test_a_listed_security_counts_at_63_percent_of_the_low_of_the_last_week_that_traded(dhaka):
    with refused("no price from an earlier week"):
        pledge(dhaka, "AAA", 100)
    dhaka.load(prices="date,symbol,close,low\n2025-05-30,AAA,1,\n2025-06-02,AAA,12,11\n2025-06-06,AAA,9,")
    pledge(dhaka, "AAA", 100)
    assert line(dhaka, "AAA")["taken_off"] == (
        "Valued at 70% of the week's low of 9.00 on 6 Jun 2025: 370.00; Haircut of 10%: 63.00"
    )
    dhaka.load(prices="date,symbol,close,low\n2025-06-13,AAA,12,11")
    assert dhaka.margin("A", "collateral") == 693


def test_the_security_deposit_is_no_margin_and_stays_until_the_member_leaves(dhaka):
    assert "security deposit is BDT 200.00 short" in words_of(dhaka.browser("A").get("/portal/collateral/"))
    dhaka.deposit("security_deposit", A=250)
    assert dhaka.margin("A", "collateral") == 0
    with refused("Only BDT 50.00"):
        withdraw(dhaka, 51, account="security_deposit")
    with refused("the security deposit short by BDT 1.00"):
        transfer(dhaka, "security_deposit", "margin", 51)
    dhaka.act("staff", "suspend-member", dhaka.member("A"), note="It is leaving")
    dhaka.catch_up()
    assert withdraw(dhaka, 250, account="security_deposit").amount == -250


def test_a_member_lodges_a_receipt_whose_scan_only_it_and_the_house_can_download_and_gets_it_back(dhaka):
    member, fields = dhaka.member("A"), RECEIPT | {"reference": "FDR/1"}
    assert "endorsed to the house can" in words_of(dhaka.act("A", "lodge-instrument", member, scan=scan(), **fields))
    upload = {"name": "receipt.html", "base64": base64.b64encode(PDF).decode()}
    body = fields | {"member": "A", "endorsed": True, "scan": upload, "reason": "More cover"}
    assert dhaka.api("A").post(dhaka.url("acts/lodge-instrument/"), body, "application/json").status_code == 202
    dhaka.approve()
    assert dhaka.margin("A", "collateral") == 900
    assert "Fixed deposit FDR/1, in the A margin account – BDT 1,000.00" in latest_pdf("letter")

    paper = Paper.objects.get()
    [row] = dhaka.api("A").get(dhaka.url("collateral/instruments/")).json()["results"]
    portal = f"/portal/scans/{paper.scan_id}/"
    for client, url in (
        (dhaka.api("A"), row["scan"]),
        (dhaka.browser("A"), portal),
        (dhaka.browser("risk"), url_of(paper.scan, "download")),
    ):
        got = client.get(url)
        assert (got.content, got["Content-Type"]) == (PDF, "application/octet-stream")
        assert got["Content-Disposition"] == 'attachment; filename="receipt.pdf"'
    others = [(dhaka.api("B"), row["scan"]), (dhaka.api("feed"), row["scan"]), (dhaka.browser("B"), portal)]
    assert [client.get(url).status_code for client, url in others] == [404] * 3

    dhaka.carry_out("return-instrument", paper, maker="A")
    assert dhaka.margin("A", "collateral") == 0
    assert not dhaka.api("A").get(dhaka.url("collateral/instruments/")).json()["results"][0]["is_held"]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"<html>%PDF-1.4 %%EOF", "not a PDF, PNG or JPEG"),
        (PDF[:-6], "cut short"),
        (b"", "empty"),
        (PDF + b" " * 10 * 2**20, "larger than 10 MB"),
    ],
    ids=["other type", "cut short", "empty", "too large"],
)
def test_a_scan_is_judged_by_its_content(content, reason):
    with pytest.raises(forms.ValidationError, match=reason):
        ScanField().clean(scan("a.pdf", content))


def test_a_scan_gets_the_ending_of_its_real_type():
    names = [ScanField().clean(scan("a.b.exe", content)).name for content in (PDF, PNG, b"\xff\xd8\xff\xe0..\xff\xd9")]
    assert names == ["a.b.pdf", "a.b.png", "a.b.jpg"]
