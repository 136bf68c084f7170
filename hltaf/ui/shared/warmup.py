"""Compiling the kernels while the first visitor is still reading the Home page."""

import threading

import hltaf
from hltaf.compute import start_python
from hltaf.learning.priming import is_first_run
from hltaf.progress import Progress
from hltaf.recommend.ease import Ease
from hltaf.tree.build import warm_up

GIVE_WAY = "import os; hasattr(os, 'nice') and os.nice(10)"  # to the visitor's first clicks
_ready = threading.Event()
_begun = threading.Lock()


def _in_subprocess(statement: str) -> None:
    """Run a statement in another process and wait. Compiling here would hold the interpreter lock, and slow pages."""
    if process := start_python(statement):
        process.wait()


def warm_everything() -> None:
    """Learn and recommend on a tiny log, so that each kernel is compiled or loaded."""
    tree = warm_up()
    car = hltaf.CAR(tree, "ease")
    car.recommend("0")
    few_users = hltaf.read_interactions(tree.data.to_frame()[:8])  # EASE has other kernels for those
    Ease().fit(few_users)


def _compile() -> None:
    try:
        if is_first_run():
            _in_subprocess(f"{GIVE_WAY}; from {__name__} import warm_everything as run; run()")
        warm_everything()
    finally:
        _ready.set()


def begin() -> None:
    """Start warming up in the background, unless that has begun."""
    if _begun.acquire(blocking=False):
        threading.Thread(target=_compile, name="hltaf-warmup", daemon=True).start()


def wait(progress: Progress) -> None:
    """Wait until the kernels are ready. Reporting progress meanwhile lets the job be cancelled."""
    begin()
    while not _ready.wait(0.2):
        progress(0, "getting ready, which takes up to half a minute the very first time")
