"""Install hltaf into a clean environment outside the checkout, and use it there.

python -m tests.check_install dist/hltaf-*.whl
python -m tests.check_install "git+file://$PWD"
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import pandas as pd

from tests.planted import planted_log
from tests.serving import chromium, new_page, server

THEME_BLUE = "rgb(47, 111, 181)"


def check(package, folder):
    venv.create(folder / "env", with_pip=True)
    subprocess.run([folder / "env/bin/pip", "install", "--quiet", package], check=True)
    assert list(folder.glob("env/lib/*/site-packages/hltaf/py.typed"))
    command = folder / "env/bin/hltaf"
    log = planted_log()
    log.to_csv(folder / "log.csv", index=False)
    for arguments in ("learn log.csv -o shop.hltaf", "export shop.hltaf -o tree.csv", "export shop.hltaf -o tree.html"):
        subprocess.run([command, *arguments.split()], cwd=folder, check=True)
    assert len(pd.read_csv(folder / "tree.csv")) == log["item"].nunique()

    with server(folder / "home", [command]) as (url, _), chromium() as browser:
        page = new_page(browser)
        for sample, credit in (("movies", "GroupLens"), ("groceries", "CC0")):
            page.goto(url)
            button = page.get_by_role("button", name=f"Explore the {sample} sample")
            assert button.evaluate("node => getComputedStyle(node).backgroundColor") == THEME_BLUE
            button.click()
            page.get_by_text("Click a tile").first.wait_for()
            page.get_by_text(credit).wait_for()
            page.mouse.move(0, 0)


if __name__ == "__main__":
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as scratch:
        check(sys.argv[1], Path(scratch))
    print(f"{sys.argv[1]} installs and works.")
