"""Where the app keeps projects: a folder, or one visitor's memory."""

import os
import re
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs
from filelock import FileLock

from hltaf.data.vocabulary import fold
from hltaf.errors import HltafError
from hltaf.project import file
from hltaf.project.model import Project

KEY = re.compile(r"[\w-][\w .-]{0,99}")
STALE_SECONDS = 3600
Change = Callable[[Project], Project]


class Entry(NamedTuple):
    key: str
    name: str
    users: int = 0
    items: int = 0
    learned: bool = False
    named: bool = False  # whether any category was given a name
    problem: str = ""


def data_folder() -> Path:
    return Path(os.environ.get("HLTAF_HOME") or platformdirs.user_data_dir("hltaf")).expanduser()


def new_key(name: str) -> str:
    """A name is never used as a path: the key keeps only its plain letters and digits."""
    return f"{'-'.join(re.findall('[a-z0-9]+', fold(name)))[:40] or 'project'}-{secrets.token_hex(3)}"


def _missing() -> HltafError:
    return HltafError(
        "That project is not here: it was deleted, or it was private to another visit. Choose one on the Home page."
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
        return [
            Entry(
                key,
                one.name,
                len(one.data.user_ids),
                len(one.data.item_ids),
                bool(one.tree),
                bool(one.tree and one.tree.names),
            )
            for key, one in projects
        ]

    def get(self, key: str) -> Project:
        with self._lock:
            if key not in self._projects:
                raise _missing()
            self._projects.move_to_end(key)
            return self._projects[key]

    def put(self, key: str, project: Project) -> None:
        with self._lock:
            self._projects[key] = project
            self._projects.move_to_end(key)
            while len(self._projects) > self.most:
                self._projects.popitem(last=False)

    def update(self, key: str, change: Change) -> None:
        with self._lock:
            self.put(key, change(self.get(key)))

    def delete(self, key: str) -> None:
        with self._lock:
            self._projects.pop(key, None)


class FolderStore:
    """A `.hltaf` file per project. One that cannot be written stays in memory, with the reason in `unsaved`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.unsaved = folder, dict[str, str]()
        self._open, self._waiting = MemoryStore(most=4), MemoryStore(most=20)
        self._stamps: dict[str, tuple[int, int]] = {}
        self._lock = threading.RLock()

    def _path(self, key: str) -> Path:
        if not KEY.fullmatch(key):
            raise _missing()
        return self.folder / f"{key}.hltaf"

    def _stamp(self, key: str) -> tuple[int, int] | None:
        with suppress(OSError):
            status = self._path(key).stat()
            return status.st_mtime_ns, status.st_ino
        return None

    def __contains__(self, key: str) -> bool:
        return key in self._waiting or bool(KEY.fullmatch(key) and self._stamp(key))

    def entries(self) -> list[Entry]:
        """The most recently changed first."""
        found = self._waiting.entries()
        keys = [
            path.stem
            for path in self.folder.glob("*.hltaf")
            if KEY.fullmatch(path.stem) and path.stem not in self._waiting
        ]
        for key in sorted(keys, key=lambda key: self._stamp(key) or (0, 0), reverse=True):
            try:
                found.append(Entry(key, **file.summary(self._path(key))))
            except HltafError as error:
                found.append(Entry(key, key, problem=str(error)))
        return found

    def get(self, key: str) -> Project:
        """As it is on the disk now, so a change by another process is seen."""
        with suppress(HltafError):
            return self._waiting.get(key)
        stamp = self._stamp(key)
        if stamp is None:
            raise _missing()
        if self._stamps.get(key) == stamp:
            with suppress(HltafError):
                return self._open.get(key)
        project = file.load(self._path(key))
        self._remember(key, project, stamp)
        return project

    def _remember(self, key: str, project: Project, stamp: tuple[int, int]) -> None:
        self._open.put(key, project)
        self._stamps[key] = stamp

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        except OSError as error:
            raise HltafError(
                f"Could not make the data folder {self.folder}: {error.strerror}. "
                "Make it yourself, or start hltaf with HLTAF_HOME set to a folder that you may write to."
            ) from error

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        """Against other threads and other servers on this folder. Where no lock file can be made, saving fails too."""
        with self._lock:
            lock = FileLock(self.folder / ".lock", timeout=60)
            with suppress(OSError, HltafError):
                self._make_folder()
                lock.acquire()
            try:
                yield
            finally:
                lock.release()

    def _save(self, key: str, project: Project) -> None:
        with suppress(OSError):
            for part in self.folder.glob(".*.part"):  # left by a server that was killed while saving
                if time.time() - part.stat().st_mtime > STALE_SECONDS:
                    part.unlink()
        path = self._path(key)
        try:
            self._make_folder()
            file.save(project, path)
        except HltafError as error:
            self._waiting.put(key, project)
            self.unsaved[key] = str(error)
        else:
            self._remember(key, project, self._stamp(key) or (0, 0))
            self._waiting.delete(key)
            self.unsaved.pop(key, None)

    def put(self, key: str, project: Project) -> None:
        with self._exclusive():
            self._save(key, project)

    def update(self, key: str, change: Change) -> None:
        """Change the latest version, so that edits from two tabs both last."""
        with self._exclusive():
            self._save(key, change(self.get(key)))

    def delete(self, key: str) -> None:
        with self._exclusive():
            try:
                self._path(key).unlink(missing_ok=True)
            except OSError as error:
                if self._stamp(key):
                    raise HltafError(
                        f"Could not delete the project: {error.strerror}. Check that you may write to {self.folder}."
                    ) from error
            self._open.delete(key)
            self._waiting.delete(key)
            self.unsaved.pop(key, None)
