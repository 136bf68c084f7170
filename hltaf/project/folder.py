"""Projects as files in the data folder, shared safely among threads and servers."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import platformdirs
from filelock import FileLock

from hltaf.errors import HltafError
from hltaf.output import replacing
from hltaf.project import file
from hltaf.project.model import Project
from hltaf.project.store import EARLIER, Change, Entry, MemoryStore, entry_of, missing, new_key

STALE_SECONDS = 3600  # No save takes this long, so a half-written file of this age was abandoned.
LOCK_SECONDS = 20  # Long enough for another server to save a large project.
MOST_OPEN = 4  # projects in memory, each with its fitted recommenders
Stamp = tuple[int, int] | None  # a file's time of change and inode, or None if there is no file


def data_folder() -> Path:
    """Return the folder of saved projects: HLTAF_HOME, or the system's usual place."""
    return Path(os.environ.get("HLTAF_HOME") or platformdirs.user_data_dir("hltaf")).expanduser()


def _is_key(key: str) -> bool:
    """Return whether a key is the name of a visible file, and not a path."""
    return bool(key) and key.isprintable() and key[0] != "." and "\\" not in key and Path(key).name == key


class _Unsaved(NamedTuple):
    """A project that is not on the disk yet."""

    project: Project
    stamp: Stamp  # of the file that it started from
    changes: tuple[Change, ...] | None  # made since; None if it does not derive from that file


class FolderStore:
    """Keeps each project in a `.hltaf` file. One that cannot be written stays in memory, with why in `unsaved`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.unsaved: dict[str, str] = {}
        self._open = MemoryStore(most=MOST_OPEN)
        self._drafts: dict[str, _Unsaved] = {}
        self._stamps: dict[str, Stamp] = {}
        self._summaries: dict[str, tuple[Stamp, Entry]] = {}
        self._lock = threading.RLock()

    def _path(self, key: str) -> Path:
        if not _is_key(key):
            raise missing()
        return self.folder / f"{key}.hltaf"

    def _stamp(self, key: str) -> Stamp:
        with suppress(OSError):
            status = self._path(key).stat()
            return status.st_mtime_ns, status.st_ino
        return None

    def __contains__(self, key: str) -> bool:
        return key in self._drafts or bool(_is_key(key) and self._stamp(key))

    def entry(self, key: str) -> Entry:
        """Describe a project without loading it. A file that cannot be read gets an entry that says why."""
        if draft := self._drafts.get(key):
            return entry_of(key, draft.project)
        stamp = self._stamp(key)
        if key not in self._summaries or self._summaries[key][0] != stamp:
            try:
                self._summaries[key] = stamp, Entry(key, **file.summary(self._path(key)))
            except HltafError as error:
                return Entry(key, key, problem=str(error))
        return self._summaries[key][1]

    def entries(self) -> list[Entry]:
        """Describe all projects, the most recently changed first."""
        saved = [path.stem for path in self.folder.glob("*.hltaf") if _is_key(path.stem)]
        saved.sort(key=lambda key: self._stamp(key) or (0, 0), reverse=True)
        return [self.entry(key) for key in dict.fromkeys([*self._drafts, *saved]) if not key.endswith(EARLIER)]

    def get(self, key: str) -> Project:
        """Return a project, with any changes that could not be saved."""
        draft = self._drafts.get(key)
        return draft.project if draft else self._saved(key)

    def _saved(self, key: str) -> Project:
        """Return a project as it is on the disk now, so that a change by another process is seen."""
        stamp = self._stamp(key)
        if stamp is None:
            raise missing()
        if self._stamps.get(key) == stamp:
            with suppress(HltafError):
                return self._open.get(key)
        project = file.load(self._path(key))
        self._remember(key, project, stamp)
        return project

    def _remember(self, key: str, project: Project, stamp: Stamp) -> None:
        self._open.put(key, project)
        self._stamps[key] = stamp

    @contextmanager
    def _exclusive(self) -> Iterator[str]:
        """Lock out other threads and servers. Yields "" with the lock held, or else why nothing may be written."""
        with self._lock:
            lock = FileLock(self.folder / ".lock", timeout=LOCK_SECONDS)
            problem = ""
            try:
                self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                lock.acquire()
            except TimeoutError:
                problem = f"Another hltaf is holding the lock on {self.folder}. Wait for it to finish, or stop it."
            except (OSError, NotImplementedError) as error:
                problem = (
                    f"Could not make or lock the data folder {self.folder}: {getattr(error, 'strerror', '') or error}. "
                    "Start hltaf with HLTAF_HOME set to a local folder that you may write to."
                )
            try:
                yield problem
            finally:
                lock.release()

    def _save(self, key: str, draft: _Unsaved, problem: str) -> None:
        """Write a project. If there is a `problem`, or writing fails, keep it in memory as a draft."""
        path = self._path(key)
        if not problem:
            self._sweep()
            try:
                with replacing(path) as target:
                    file.write(draft.project, target)
            except HltafError as error:
                problem = str(error)
        if problem:
            self._drafts[key] = draft
            self.unsaved[key] = problem
        else:
            self._remember(key, draft.project, self._stamp(key))
            self._forget_draft(key)

    def _sweep(self) -> None:
        """Delete the half-written files that a killed server left."""
        with suppress(OSError):
            for part in self.folder.glob(".*.part"):
                if time.time() - part.stat().st_mtime > STALE_SECONDS:
                    part.unlink()

    def _forget_draft(self, key: str) -> None:
        self._drafts.pop(key, None)
        self.unsaved.pop(key, None)

    def _latest(self, key: str, problem: str) -> _Unsaved:
        """Return the version to which the next change applies.

        Unsaved changes are made again on whatever was saved meanwhile. If they no longer fit, both versions are kept.
        """
        draft = self._drafts.get(key)
        stamp = self._stamp(key)
        if draft is None:
            return _Unsaved(self._saved(key), stamp, ())
        if stamp in (draft.stamp, None):
            return draft
        if draft.changes is not None:
            with suppress(HltafError):
                project = self._saved(key)
                for change in draft.changes:
                    project = change(project)
                return _Unsaved(project, stamp, draft.changes)
        name = f"{draft.project.name} (my changes)"
        self._save(new_key(name), _Unsaved(replace(draft.project, name=name), None, None), problem)
        self._forget_draft(key)
        raise HltafError(f"Someone else changed this project meanwhile. Your version is on the Home page as “{name}”.")

    def put(self, key: str, project: Project) -> None:
        """Save a project in place of whatever has this key."""
        with self._exclusive() as problem:
            self._save(key, _Unsaved(project, self._stamp(key), None), problem)

    def update(self, key: str, change: Change) -> None:
        """Change the latest version, so that edits from two tabs both last."""
        with self._exclusive() as problem:
            project, stamp, changes = self._latest(key, problem)
            all_changes = None if changes is None else (*changes, change)
            self._save(key, _Unsaved(change(project), stamp, all_changes), problem)

    def delete(self, key: str) -> None:
        """Delete a project, with its version from before the last update."""
        with self._exclusive() as problem:
            if self._stamp(key):
                try:
                    if problem:
                        raise HltafError(f"Could not delete the project. {problem}")
                    for name in (key + EARLIER, key):
                        self._path(name).unlink(missing_ok=True)
                except OSError as error:
                    raise HltafError(
                        f"Could not delete the project: {error.strerror}. Check that you may write to {self.folder}."
                    ) from error
            self._open.delete(key)
            for name in (key + EARLIER, key):
                self._forget_draft(name)
