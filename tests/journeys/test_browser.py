"""The main job in a real browser, against the real web server, workers and beat."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.checks import need, words_of_pdf
from tests.support.installation import Installation, eventually

PASSWORD = "a long made-up phrase"
PATIENCE_MS = 90_000


@pytest.fixture
def page():
    chromium = need(
        next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None), "Chromium"
    )
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, chromium_sandbox=False)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        yield page
        browser.close()


def sign_in(page, url, username):
    page.goto(url)
    page.get_by_label("Username").fill(username)
    page.locator("[name=password]").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url(url)


def download(page, link):
    with page.expect_download() as downloading:
        link.click()
    return downloading.value.path().read_bytes()


def test_staff_clear_a_day_and_the_member_downloads_its_notice(page, tmp_path):
    house = Installation(tmp_path)
    house.open_market()
    house.run("create_user", "made-up-staff", "--role", "staff", "--password-stdin", input=PASSWORD)
    member = ["--role", "member", "--market", "M", "--member", "A", "--email", "a@example.invalid"]
    house.run("create_user", "made-up-member", *member, "--password-stdin", input=PASSWORD)
    trades = house.write("trades.csv", "trade_id,symbol,quantity,price,buyer,seller\n1,AAA,1000,10,A,B")
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    with house.serving() as (_, address, _):
        sign_in(page, f"{address}/admin/", "made-up-staff")
        expect(page.get_by_text("Every member is covered.")).to_be_visible()
        page.get_by_role("link", name="Upload a file").click()
        page.get_by_label("Kind").select_option("trades")
        page.locator("[name=file]").set_input_files(trades)
        page.get_by_role("button", name="Upload a file").click()
        expect(page.get_by_text("Loaded: 1 added")).to_be_visible()

        page.get_by_role("link", name="Go to the market's home page").click()
        page.get_by_role("link", name="Run end of day").click()
        page.get_by_role("button", name="Run end of day").click()
        expect(page.get_by_text("The business date is now 2025-06-17")).to_be_visible()
        page.get_by_role("link", name="Market home").click()
        expect(page.get_by_role("row").filter(has_text="MC-2025-000001")).to_contain_text("AED 950.00")
        expect(page.get_by_role("row").filter(has_text="Made-up Member A")).to_contain_text("Suspended")

        page.context.clear_cookies()
        sign_in(page, f"{address}/portal/", "made-up-member")
        expect(page.get_by_role("alert").first).to_contain_text("pay AED 950.00")
        notice = download(page, page.get_by_role("link", name="Download the notice"))
        assert "Pay AED 950.00" in words_of_pdf(notice)
        assert b"A,A,,AAA,2025-06-16,1000," in download(page, page.get_by_role("link", name="Margin (CSV)"))
        page.get_by_role("link", name="Explain my margin").click()
        page.get_by_role("link", name="(omnibus)").click()
        expect(page.get_by_role("row").filter(has_text="AAA")).to_contain_text("10.00%")

        eventually(lambda: any("Subject: Margin call" in mail.read_text() for mail in house.home.glob("mail/*")))

    assert errors == []
    assert [url for url in requests if not url.startswith((address, "data:"))] == []
