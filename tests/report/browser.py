"""Opens a report in Chromium."""

import shutil
from contextlib import contextmanager

from tests.helpers import need

QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-first-run"]


@contextmanager
def report_in_browser(result, folder):
    """The open page. It must raise no error, and ask for nothing beyond its own file."""
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")
    path = folder / "report.html"
    result.write(path)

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
