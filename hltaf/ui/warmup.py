"""Compiling the kernels while the first visitor is still reading the Home page."""

import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import hltaf
from hltaf.compute import cache_folder
from hltaf.progress import Progress
from hltaf.tree.build import warm_up

_ready, _begun = threading.Event(), threading.Lock()


def _in_subprocess(statement: str) -> None:
    """Compiling holds the interpreter lock, so another process fills the cache and pages stay quick."""
    code = f"import sys; sys.path.insert(0, sys.argv[1]); import hltaf; {statement}"
    with suppress(OSError):
        subprocess.run(
            [sys.executable, "-c", code, str(Path(hltaf.__file__).parents[1])], capture_output=True, check=False
        )


def _compile() -> None:
    folder = cache_folder()
    is_cold = folder is not None and not any(Path(folder).rglob("tables.fit_categories*"))
    try:
        if is_cold:
            _in_subprocess("hltaf.tree.build.warm_up()")
        tree = warm_up()
    finally:
        _ready.set()
    if is_cold:
        _in_subprocess("hltaf.CAR(hltaf.tree.build.warm_up(), 'popular').recommend('0')")
    hltaf.CAR(tree, "popular").recommend("0")


def begin() -> None:
    if _begun.acquire(blocking=False):
        threading.Thread(target=_compile, name="hltaf-warmup", daemon=True).start()


def wait(progress: Progress) -> None:
    begin()
    while not _ready.wait(0.2):
        progress(0, "preparing the learner, which takes about 15 seconds the first time")
