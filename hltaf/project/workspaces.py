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

KEPT_HOURS, MOST_PROJECTS, MOST_VISITORS = 4, 3, 10_000
DEFAULT_MEGABYTES = 2000


def footprint(value: Any, seen: set[int]) -> int:
    """The bytes of the arrays that can be reached from `value`, fitted recommenders included."""
    if id(value) in seen or isinstance(value, str | int | float):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray | pd.Index):
        return int(value.nbytes)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if isinstance(value, list | tuple | dict):
        parts = value.values() if isinstance(value, dict) else value
        return 80 * len(parts) + (sum(footprint(part, seen) for part in list(parts)) if len(parts) < 1000 else 0)
    is_open = sp.issparse(value) or type(value).__module__.startswith("hltaf.")
    return sum(footprint(part, seen) for part in list(getattr(value, "__dict__", {}).values())) if is_open else 0


class Workspaces:
    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._visitors: OrderedDict[str, tuple[float, MemoryStore]] = OrderedDict()  # the longest idle first

    def of(self, secret: str) -> MemoryStore:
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
        def run() -> None:
            while True:
                time.sleep(seconds)
                self.tidy()

        threading.Thread(target=run, name="hltaf-workspaces", daemon=True).start()
