"""Real Chromium for the tests of pages. `conftest.py` makes these fixtures known everywhere."""

import os
import shutil
from urllib.parse import urlsplit

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


def find_chromium():
    """Return the program that $CHROMIUM names, or the first on the path."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


@pytest.fixture(scope="module")
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    if not (program := find_chromium()):
        pytest.skip("needs Chromium on the path, or named by $CHROMIUM")
    with playwright.sync_playwright() as driver:
        flags = [f"--disable-{each}" for each in QUIET]
        browser = driver.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A laptop's window. The test fails on an error in the console, or a request to another host.

    `page.errors` and `page.requests` list them so far. Clear an error that the test expects.
    """
    context = chromium.new_context(viewport={"width": 1366, "height": 768}, locale="en-GB")
    tab = context.new_page()
    tab.errors, tab.requests = [], []
    tab.on("pageerror", lambda error: tab.errors.append(str(error)))
    tab.on("console", lambda note: note.type == "error" and tab.errors.append(note.text))
    tab.on("request", lambda request: tab.requests.append(request.url))
    context.route(_is_remote, lambda route: route.abort())
    yield tab
    context.close()
    assert not tab.errors
    assert not list(filter(_is_remote, tab.requests))


def _is_remote(url):
    return urlsplit(url).hostname not in (None, "127.0.0.1")


def click_map(page, x, y):
    """Click a point given in the site's metres, to the nearest pixel."""
    node = page.locator(".site-map")
    node.scroll_into_view_if_needed()
    pixel = node.evaluate("(node, [x, y]) => ({ ...node.siteMap.pixel(x, y) })", [x, y])
    node.click(position=pixel, force=True)
