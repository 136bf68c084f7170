"""Starting the real app on 127.0.0.1 and driving it in Chromium. The benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextmanager
def server(
    home: Path, command=(sys.executable, "-m", "hltaf"), **environment: str
) -> Iterator[tuple[str, subprocess.Popen]]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    environment = os.environ | {"HLTAF_HOME": str(home)} | environment
    process = subprocess.Popen(
        [*command, "--port", str(port), "--no-browser"], env=environment, cwd=home.parent, stdout=subprocess.DEVNULL
    )
    try:
        for _ in range(1200):
            with (
                suppress(OSError),
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{url}/_stcore/health"),
            ):
                break
            if process.poll() is not None:
                raise RuntimeError("The server stopped.")
            time.sleep(0.05)
        yield url, process
    finally:
        process.kill()
        process.wait()


def new_page(browser: Browser, **options) -> Page:
    page = browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | options).new_page()
    page.set_default_timeout(90_000)
    return page


def settle(page: Page) -> None:
    """Wait until the script has stayed idle for a moment."""
    for _ in range(2):
        page.wait_for_timeout(250)
        page.wait_for_selector("[data-test-script-state=notRunning]")


def menu(page: Page, name: str) -> None:
    settle(page)
    page.locator(".st-key-menu").get_by_role("link", name=name).click()
    page.wait_for_url(lambda url: name == "Home" or f"/{name.lower()}" in url)
    settle(page)


def click_tile(page: Page, tile: Locator) -> None:
    """Near its top edge, where no inner tile covers it. Plotly wants a hover first."""
    box = tile.locator("path.surface").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 12, steps=2)
    page.mouse.down()
    page.mouse.up()


def upload(page: Page, path: Path, uploader: str = "log_files") -> None:
    page.locator(f".st-key-{uploader} input[type=file]").set_input_files(path)
