"""How long the Teach page takes in Chromium, from a click on an answer until the next question is drawn."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Browser

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.project.folder import FolderStore
from hltaf.ui.shared.warmup import warm_everything
from tests.serving import chromium, new_page, server, settle

SHOPS = ("office_fr", "baskets")
ANSWERS = 40
STOPWATCH = """() => {
    const question = () => document.querySelector('.question')?.textContent;
    const before = question();
    window.elapsed = new Promise(done => addEventListener('mouseup', event => {
        const check = () => question() && question() !== before
            ? done((performance.now() - event.timeStamp) / 1000) : requestAnimationFrame(check);
        check();
    }, {once: true, capture: true}));
}"""


def waits(browser: Browser, home: Path, name: str, folder: Path) -> dict[str, Any]:
    """Type the shop's own departments, and take the likeliest answer each time."""
    data, own = datasets.shop(name, folder)
    FolderStore(home).put("shop", hltaf.Project(name, data, hltaf.learn(data)))
    with server(home) as (url, _):
        page = new_page(browser)
        page.goto(f"{url}/teach?project=shop")
        page.get_by_label("Your departments").fill("\n".join(sorted(set(own) - {""})))
        page.get_by_role("button", name="Use my departments").click()
        first = timed(page.locator(".question").wait_for)[1]
        seconds = []
        for _ in range(ANSWERS):
            settle(page)
            page.evaluate(STOPWATCH)
            page.locator(".st-key-answer-1 button").first.click()
            seconds.append(page.evaluate("window.elapsed"))
        page.context.close()
    return {
        "shop": name,
        "items": f"{len(data.item_ids):,}",
        "first question, s": first,
        "next, median s": float(np.median(seconds)),
        "next, slowest s": max(seconds),
    }


if __name__ == "__main__":
    data_folder = parser(__doc__).parse_args().data
    warm_everything()
    with tempfile.TemporaryDirectory() as scratch, chromium() as running:
        print_table(waits(running, Path(scratch) / shop, shop, data_folder) for shop in SHOPS)
