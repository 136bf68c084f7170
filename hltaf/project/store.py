"""What the app's stores of projects share, and the one that is only memory."""

import re
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

from hltaf.errors import HltafError
from hltaf.project.model import Project
from hltaf.text.lexicon import fold

Change = Callable[[Project], Project]
EARLIER = ".earlier"  # ends the key of a project as it was before an update; it is not listed, and goes with it


class Entry(NamedTuple):
    key: str
    name: str
    users: int = 0
    items: int = 0
    learned: bool = False
    edited: bool = False
    problem: str = ""
    rows: int = 0
    headcount: str = ""  # earlier formats do not tell customers from guests


def entry_of(key: str, project: Project) -> Entry:
    data, tree = project.data, project.tree
    return Entry(
        key,
        project.name,
        len(data.user_ids),
        len(data.item_ids),
        bool(tree),
        bool(tree and tree.edits),
        rows=data.report.rows,
        headcount=data.headcount,
    )


def new_key(name: str) -> str:
    """A name is never used as a path: the key keeps only its plain letters and digits."""
    return f"{'-'.join(re.findall('[a-z0-9]+', fold(name)))[:40] or 'project'}-{secrets.token_hex(3)}"


def missing() -> HltafError:
    return HltafError(
        "That project is not here: it was deleted, has expired, or is private to another visitor. "
        "Choose one on the Home page."
    )


class MemoryStore:
    """Holds the few projects that were used last."""

    def __init__(self, most: int) -> None:
        self.most, self._lock = most, threading.RLock()
        self._projects: OrderedDict[str, Project] = OrderedDict()

    def __contains__(self, key: str) -> bool:
        return key in self._projects

    def entries(self) -> list[Entry]:
        with self._lock:
            projects = list(reversed(self._projects.items()))
        return [entry_of(key, project) for key, project in projects if not key.endswith(EARLIER)]

    def entry(self, key: str) -> Entry:
        return entry_of(key, self.get(key))

    def get(self, key: str) -> Project:
        with self._lock:
            if key not in self._projects:
                raise missing()
            self._projects.move_to_end(key)
            return self._projects[key]

    def projects(self) -> list[Project]:
        with self._lock:
            return list(self._projects.values())

    def put(self, key: str, project: Project) -> None:
        with self._lock:
            self._projects[key] = project
            self._projects.move_to_end(key)
            for old in [
                one for one in self._projects if one.removesuffix(EARLIER) == one or one[: -len(EARLIER)] not in self
            ][: -self.most]:
                self.delete(old)

    def update(self, key: str, change: Change) -> None:
        with self._lock:
            self.put(key, change(self.get(key)))

    def delete(self, key: str) -> None:
        with self._lock:
            self._projects.pop(key, None)
            self._projects.pop(key + EARLIER, None)
