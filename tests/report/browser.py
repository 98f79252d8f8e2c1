"""Opens a report in Chromium."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.helpers import need

QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-first-run"]

PHONE = {"width": 390, "height": 844}
A4_WITHIN_MARGINS = {"width": 680, "height": 1009}
"""In pixels. Letter is wider."""


def report_in_browser(result, folder):
    result.write(folder / "report.html")
    return page_in_browser(folder / "report.html")


@contextmanager
def page_in_browser(path):
    """The open page. It must raise no error, and ask for nothing beyond its own file."""
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")

    errors = []
    requests = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER)
        page = browser.new_context(offline=True, viewport={"width": 1300, "height": 1300}).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())

        yield page
        browser.close()

    assert errors == []
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def faults(page, kind):
    """What a function of layout.js finds."""
    finders = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
    return page.evaluate(f"{finders}.{kind}()")


def assert_fits_a_phone_and_paper(page):
    """Leaves the page as it is printed."""
    page.set_viewport_size(PHONE)
    assert faults(page, "sidewaysScrolling") == []

    page.emulate_media(media="print")
    page.set_viewport_size(A4_WITHIN_MARGINS)
    assert faults(page, "cutOff") == []
