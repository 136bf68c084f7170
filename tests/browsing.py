"""Fixtures for the tests in a real browser."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests.serving import chromium, find_chromium, new_page

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """Fails its test if the page asks another host for anything, or a name makes it fetch an image."""
    page = new_page(browser)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    yield page
    page.context.close()
    assert [
        url for url in requested if not re.match(r"http://127\.0\.0\.1:|data:|blob:|file:", url) or url.endswith("/y")
    ] == []


def button(page, name):
    return page.get_by_role("button", name=name)
