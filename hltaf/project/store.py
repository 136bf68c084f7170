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
LONGEST_SLUG = 40  # letters of a name in its key, which is also in the URL and the file's name


class Entry(NamedTuple):
    """What the Home page says of a project. `problem` is why it cannot be opened, if it cannot."""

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
    """Describe a project that is in memory."""
    data = project.data
    tree = project.tree
    return Entry(
        key=key,
        name=project.name,
        users=len(data.user_ids),
        items=len(data.item_ids),
        learned=bool(tree),
        edited=bool(tree and tree.has_decisions),
        rows=data.report.rows,
        headcount=data.headcount,
    )


def new_key(name: str) -> str:
    """Make a unique key from the plain letters and digits of a name, so that no name is ever used as a path."""
    slug = "-".join(re.findall("[a-z0-9]+", fold(name)))[:LONGEST_SLUG]
    return f"{slug or 'project'}-{secrets.token_hex(3)}"


def missing() -> HltafError:
    """Return the error for a key that no project has."""
    return HltafError(
        "That project is not here: it was deleted, has expired, or is private to another visitor. "
        "Choose one on the Home page."
    )


class MemoryStore:
    """Holds the few projects that were used last."""

    def __init__(self, most: int) -> None:
        self.most = most
        self._lock = threading.RLock()
        self._projects: OrderedDict[str, Project] = OrderedDict()

    def __contains__(self, key: str) -> bool:
        return key in self._projects

    def entries(self) -> list[Entry]:
        """Describe all projects, the most recently used first."""
        with self._lock:
            projects = list(reversed(self._projects.items()))
        return [entry_of(key, project) for key, project in projects if not key.endswith(EARLIER)]

    def entry(self, key: str) -> Entry:
        """Describe one project."""
        return entry_of(key, self.get(key))

    def get(self, key: str) -> Project:
        """Return a project, and count it as used."""
        with self._lock:
            if key not in self._projects:
                raise missing()
            self._projects.move_to_end(key)
            return self._projects[key]

    def projects(self) -> list[Project]:
        """Return all projects, with their earlier versions."""
        with self._lock:
            return list(self._projects.values())

    def put(self, key: str, project: Project) -> None:
        """Keep a project, and drop those unused for longest if there are now too many."""
        with self._lock:
            self._projects[key] = project
            self._projects.move_to_end(key)
            # An earlier version goes with its project, and takes a place only if that is gone.
            counted = [one for one in self._projects if not (one.endswith(EARLIER) and one[: -len(EARLIER)] in self)]
            for old in counted[: -self.most]:
                self.delete(old)

    def update(self, key: str, change: Change) -> None:
        """Change the latest version, so that edits from two tabs both last."""
        with self._lock:
            self.put(key, change(self.get(key)))

    def delete(self, key: str) -> None:
        """Drop a project, with its version from before the last update."""
        with self._lock:
            self._projects.pop(key, None)
            self._projects.pop(key + EARLIER, None)
