"""Compiling the kernels while the first visitor is still reading the Home page."""

import threading

import hltaf
from hltaf.compute import start_python
from hltaf.learning.priming import is_first_run
from hltaf.progress import Progress
from hltaf.tree.build import warm_up

_ready, _begun = threading.Event(), threading.Lock()


def _in_subprocess(statement: str) -> None:
    """Compiling holds the interpreter lock, so another process fills the cache and pages stay quick."""
    if process := start_python(statement):
        process.wait()


def _compile() -> None:
    is_cold = is_first_run()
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
        progress(0, "preparing the learner, which takes up to 20 seconds the first time")
