"""Private visitors' projects: in memory only, found by a secret, and bounded in time and size."""

import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.project.store import MemoryStore

KEPT_HOURS = 4  # after the last click: a meeting and a lunch
MOST_PROJECTS = 3  # of one visitor: both samples and an upload
MOST_VISITORS = 10_000  # a bound for many projects that are each too small to count
DEFAULT_MEGABYTES = 2000  # for all visitors together, which leaves a small server room to learn
ENTRY_BYTES = 80  # about what a short text takes, with its place in a list
LONGEST_WALKED = 1000  # A longer list or dict holds texts, and no arrays.


def footprint(value: Any, seen: set[int]) -> int:
    """Estimate the bytes of the arrays that can be reached from `value`, but for those whose ids are in `seen`."""
    if id(value) in seen or isinstance(value, str | int | float):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray | pd.Index):
        return int(value.nbytes)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if isinstance(value, list | tuple | dict):
        parts = value.values() if isinstance(value, dict) else value
        walked = list(parts) if len(parts) < LONGEST_WALKED else []
        return ENTRY_BYTES * len(parts) + sum(footprint(part, seen) for part in walked)
    if sp.issparse(value) or type(value).__module__.startswith("hltaf."):
        attributes = list(getattr(value, "__dict__", {}).values())
        return sum(footprint(part, seen) for part in attributes)
    return 0


class Workspaces:
    """Keeps a store of projects for each private visitor."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._visitors: OrderedDict[str, tuple[float, MemoryStore]] = OrderedDict()  # the longest idle first

    def of(self, secret: str) -> MemoryStore:
        """Return a visitor's store, which is new if they have none or it has expired."""
        with self._lock:
            last, store = self._visitors.pop(secret, (0.0, None))
            if store is None or self._has_expired(last):
                store = MemoryStore(MOST_PROJECTS)
            self._visitors[secret] = self._clock(), store
            return store

    def _has_expired(self, last: float) -> bool:
        return self._clock() - last > 3600 * KEPT_HOURS

    def tidy(self) -> None:
        """Let go of expired workspaces, and of the longest idle ones while all together are too large."""
        room = 10**6 * float(os.environ.get("HLTAF_PRIVATE_MB") or DEFAULT_MEGABYTES)
        with self._lock:
            seen: set[int] = set()
            stores = [(secret, last, store.projects()) for secret, (last, store) in reversed(self._visitors.items())]
            kept = 0
            for secret, last, projects in stores:
                room -= sum(footprint(project, seen) for project in projects)
                is_surplus = kept and (room < 0 or kept >= MOST_VISITORS)
                if self._has_expired(last) or (projects and is_surplus):
                    del self._visitors[secret]
                kept += bool(projects)

    def keep_tidy(self, seconds: float) -> None:
        """Start a thread that calls `tidy` at this interval."""

        def run() -> None:
            while True:
                time.sleep(seconds)
                self.tidy()

        threading.Thread(target=run, name="hltaf-workspaces", daemon=True).start()
