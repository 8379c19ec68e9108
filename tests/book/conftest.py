"""A real browser that can reach nothing but this machine."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from scripts.browser import launch


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            found = launch(playwright)
        except FileNotFoundError as error:
            pytest.skip(str(error))
        yield found


@pytest.fixture
def page(browser):
    """Its `outside` lists the requests that were blocked."""
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.outside = []

    def block(route):
        page.outside.append(route.request.url)
        route.abort()

    page.route(lambda url: url.startswith("http") and urlsplit(url).hostname != "127.0.0.1", block)
    yield page
    page.close()
