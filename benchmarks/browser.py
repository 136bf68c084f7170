"""The app in Chromium: the way to a sample, clicks at 120,000 items, ten visitors at once, and 50 uploads."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table
from hltaf.project.folder import FolderStore
from hltaf.ui.shared.warmup import warm_everything
from tests.serving import chromium, click_tile, new_page, server, settle, upload

Rows = Iterator[dict[str, Any]]
HEADING = "document.querySelector('g.slice text')?.textContent"
# From the mouse going up to the first frame that has the new treemap's labels.
STOPWATCH = f"""() => {{
    const before = document.querySelector('.js-plotly-plot');
    window.elapsed = new Promise(done => addEventListener('mouseup', event => {{
        const check = () => document.querySelector('.js-plotly-plot') !== before && {HEADING}
            ? done(performance.now() - event.timeStamp) : requestAnimationFrame(check);
        check();
    }}, {{once: true, capture: true}}));
}}"""


def _press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name).click()


def _open_samples(browser: Browser, home: Path, **environment: str) -> dict[str, float]:
    seconds = {}
    with server(home, **environment) as (url, process):
        page = new_page(browser)
        for sample in ("groceries", "movies"):
            page.goto(url)
            page.get_by_role("button", name=f"Explore the {sample}").wait_for()
            start = time.perf_counter()
            _press(page, f"Explore the {sample}")
            page.get_by_text("Click a tile").first.wait_for()
            seconds[sample] = time.perf_counter() - start
        page.context.close()
        for compiler in psutil.Process(process.pid).children(recursive=True):  # or it would slow the next start
            with suppress(psutil.NoSuchProcess):
                compiler.kill()
    return seconds


def first_minutes(browser: Browser, folder: Path) -> Rows:
    warm_everything()
    starts = {
        "very first run": [
            _open_samples(browser, folder / f"first{n}", NUMBA_CACHE_DIR=str(folder / f"cache{n}")) for n in range(5)
        ],
        "later run": [_open_samples(browser, folder / f"later{n}") for n in range(5)],
    }
    for run, timings in starts.items():
        for sample in timings[0]:
            seconds = [timing[sample] for timing in timings]
            yield {
                "from the click to the treemap": f"{run}, {sample}",
                "median, s": float(np.median(seconds)),
                "slowest, s": max(seconds),
            }


def clicks(browser: Browser, folder: Path) -> Rows:
    data = datasets.read("xing")
    FolderStore(folder / "large").put("xing", hltaf.Project("xing", data, tree := hltaf.learn(data)))
    with server(folder / "large") as (url, _):
        page = new_page(browser)
        frames = []
        times = []
        sizes = []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(len(frame))))
        for top in range(1, 6):
            page.goto(f"{url}/browse?project=xing")
            for step in range(tree.depth - 1):
                page.locator("g.slice").first.wait_for()
                settle(page)
                frames.clear()
                page.evaluate(STOPWATCH)
                click_tile(page, page.locator("g.slice").nth(1 if step else top))
                times.append(page.evaluate("window.elapsed"))
                settle(page)
                sizes.append(sum(frames) / 1000)
        yield {"items": f"{len(data.item_ids):,}", "clicks": len(times), "median ms": float(np.median(times))} | {
            "90th percentile ms": float(np.quantile(times, 0.9)),
            "slowest ms": max(times),
            "most kB": max(sizes),
        }
        page.context.close()


def crowd(browser: Browser, folder: Path) -> Rows:
    store = FolderStore(folder / "large")
    large = datasets.read("xing")
    for key in ("first", "second"):
        store.put(key, hltaf.Project(key, large))
    with server(folder / "large", NUMBA_THREADING_LAYER="workqueue") as (url, _):
        pages = [new_page(browser) for _ in range(10)]
        for page, path in zip(
            pages, ["learn?project=first", "learn?project=second"] + ["browse?project=xing"] * 8, strict=True
        ):
            page.goto(f"{url}/{path}")
            page.get_by_role("button", name="Learn categories" if "learn" in path else "Open").first.wait_for()
        for page in pages[:2]:
            _press(page, "Learn categories")
        pages[1].get_by_text("number 1 in the queue").wait_for()
        waits = []
        for page in pages[2:]:
            start = time.perf_counter()
            page.locator(".st-key-card-0 button").dispatch_event("click")
            page.get_by_text("Up from").first.wait_for()
            waits.append(time.perf_counter() - start)
        was_learning = not store.get("second").tree
        for page in pages[:2]:
            page.get_by_text("Browse the categories").wait_for()
        yield {
            "sessions": 10,
            "learning throughout": was_learning,
            "median answer, s": float(np.median(waits)),
            "slowest, s": max(waits),
        }
        for page in pages:
            page.context.close()


def uploads(browser: Browser, folder: Path) -> Rows:
    log = datasets.read("small").to_frame()
    with server(folder / "uploads") as (url, process):
        page = new_page(browser)
        memory = {}
        page.goto(f"{url}/data")
        for number in range(1, 51):
            log.sample(frac=0.9, random_state=number).to_csv(folder / "log.csv", index=False)
            upload(page, folder / "log.csv")
            page.get_by_text("How popular the items are").wait_for()
            page.get_by_text("Next: learn").click()
            _press(page, "Learn categories")
            page.get_by_text("Browse the categories").wait_for()
            page.locator(".st-key-menu-Data a").click()
            page.get_by_text("Add new orders").wait_for()
            settle(page)
            if number == 1 or number % 10 == 0:
                memory[f"MB after {number}"] = psutil.Process(process.pid).memory_info().rss // 10**6
        yield memory


PARTS = {"first-minutes": first_minutes, "clicks": clicks, "crowd": crowd, "uploads": uploads}

if __name__ == "__main__":
    options = parser(__doc__, needs_data=False)
    options.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="crowd needs clicks before it")
    parts = options.parse_args().parts
    with tempfile.TemporaryDirectory() as scratch, chromium() as running:
        for part in parts:
            print_table(PARTS[part](running, Path(scratch)))
