"""The report's background map, against a server of the test's own."""

import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import corridor
from tests.helpers import need
from tests.report.browser import QUIET_BROWSER, report_in_browser

BOX = "text=Background map (online)"
CREDITS = ".leaflet-control-attribution"


def trumpet():
    return corridor.evaluate(corridor.sample("trumpet"))


@contextmanager
def serving(folder):
    """The address of a server that has the folder's files and no tiles, and the Referer of each request for a tile."""
    referers = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            if self.path.endswith(".png"):
                referers.append(self.headers["Referer"])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", referers
        server.shutdown()


def test_a_page_on_disk_says_what_to_do_and_asks_for_no_tiles(tmp_path, monkeypatch):
    monkeypatch.delenv("CORRIDOR_TILES", raising=False)

    with report_in_browser(trumpet(), tmp_path) as page:
        assert not page.is_visible("#tile-advice")
        page.click(BOX)
        assert "python -m http.server" in page.inner_text("#tile-advice")
        assert 'href="https://www.openstreetmap.org/copyright"' in page.evaluate(
            "tileLayer(OSM_TILES).getAttribution()"
        )

        page.fill("#tile-address", "tiles/{z}/{x}.png")
        page.press("#tile-address", "Enter")
        assert "holds {z}, {x} and {y}" in page.inner_text("#tile-advice")


def test_the_users_tiles_are_fetched_with_a_referer_and_credited(tmp_path, monkeypatch):
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")
    with serving(tmp_path) as (server, referers), sync_playwright() as driver:
        monkeypatch.setenv("CORRIDOR_TILES", server + "/a/{z}/{x}/{y}.png")
        monkeypatch.setenv("CORRIDOR_TILES_CREDIT", "<b>Made-up</b> survey")
        trumpet().write(tmp_path / "report.html")

        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER)
        page = browser.new_page()
        page.goto(f"{server}/report.html")
        assert referers == []

        page.click(BOX)
        page.wait_for_selector("text=Some tiles did not come")
        assert set(referers) == {f"{server}/"}
        assert page.inner_text(f"{CREDITS} a[href='{server}']") == "<b>Made-up</b> survey"

        with page.expect_request(f"{server}/b/**"):
            page.fill("#tile-address", server + "/b/{z}/{x}/{y}.png")
            page.press("#tile-address", "Enter")

        assert "Made-up" not in page.inner_text(CREDITS)
        browser.close()
