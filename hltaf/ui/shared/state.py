"""What a visitor is looking at. The URL is the one source of truth for the project, category and user."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from hltaf import hosting
from hltaf.errors import HltafError
from hltaf.project.folder import FolderStore, data_folder
from hltaf.project.model import Project
from hltaf.project.store import EARLIER, Change, Entry, MemoryStore, new_key
from hltaf.project.workspaces import Workspaces
from hltaf.text.meaning.embedding import DownloadPolicy
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.ui.shared import visitor
from hltaf.ui.shared.jobs import Key, explain
from hltaf.ui.shared.retention import short_lived

Store = FolderStore | MemoryStore
CARRIED = ("project", "category", "user", "base", "list", "level")
TIDY_SECONDS = 10  # between checks of private memory, in which few uploads can pile up
UNASKED_MEGABYTES = 100  # The English model is under this, and the multilingual one is over it.


def mode() -> str:
    """Return the hosting mode for this visitor."""
    return hosting.mode_for(
        st.get_option("server.address"), st.get_option("server.allowedHosts") or (), st.context.headers
    )


def can_change() -> bool:
    """Return whether this visitor may change projects."""
    return mode() != hosting.READ_ONLY


def meaning(is_agreed: bool = False) -> DownloadPolicy:
    """Return what this visitor may download: nothing unless local, and a large model only after agreeing."""
    most = math.inf if is_agreed else UNASKED_MEGABYTES
    if mode() != hosting.LOCAL:
        most = 0
    return DownloadPolicy(most, keeps_on_disk=mode() != hosting.PRIVATE)


@cache
def _folder_store(folder: Path) -> FolderStore:
    return FolderStore(folder)


@cache
def _workspaces() -> Workspaces:
    workspaces = Workspaces()
    workspaces.keep_tidy(TIDY_SECONDS)
    return workspaces


def store() -> Store:
    """Return this visitor's projects: a private workspace, or the data folder."""
    return _workspaces().of(visitor.secret()) if mode() == hosting.PRIVATE else _folder_store(data_folder())


def writable_store() -> Store:
    """Return the store for a change, or raise HltafError on a read-only server."""
    if not can_change():
        raise HltafError("This server presents its projects read-only, so nothing can be changed here.")
    return store()


def project_key() -> str:
    """Return the key of the project in the URL, or ""."""
    return st.query_params.get("project", "")


def job_key(kind: str, project: str | None = None, own: bool = False) -> Key:
    """Return a job's key. All tabs of a saved project share its jobs, but for those that are a session's `own`."""
    if own:
        scope = visitor.session()
    elif mode() == hosting.PRIVATE:
        scope = visitor.secret()
    else:
        scope = str(data_folder())
    return scope, project or project_key(), kind


def shown_entries() -> list[Entry]:
    """Describe the projects that this visitor may open."""
    return [entry for entry in store().entries() if can_change() or hosting.is_shown(entry.key, entry.name)]


def _is_on_show(key: str) -> bool:
    return not key.endswith(EARLIER) and key in store() and hosting.is_shown(key, store().entry(key).name)


def load(key: str) -> Project:
    """Return a project, if this visitor may open it."""
    if not can_change() and not _is_on_show(key):
        raise HltafError("That project is not on show here. Choose one on the Home page.")
    return store().get(key)


def add_project(project: Project) -> str:
    """Save a project under a name that no other has, and return its key."""
    projects = writable_store()
    key = new_key(project.name)
    taken = {entry.name for entry in projects.entries()}
    name = project.name
    copy = 1
    while name in taken:
        copy += 1
        name = f"{project.name} ({copy})"
    projects.put(key, replace(project, name=name))
    return key


def open_project(key: str) -> None:
    """Put a project into the URL, in place of all that was there."""
    st.query_params.from_dict({"project": key})


def update(change: Change) -> None:
    """Change the latest version of the open project."""
    writable_store().update(project_key(), change)


def update_tree(seen: CategoryTree, change: Callable[[CategoryTree], CategoryTree]) -> None:
    """Change the latest tree, provided that its categories are those that the visitor saw."""

    def checked(project: Project) -> Project:
        if project.require_tree().fingerprint != seen.fingerprint:
            raise HltafError(
                "The categories were learned again or updated in another tab, so this change was not made."
            )
        return replace(project, tree=change(project.require_tree()))

    update(checked)


def link(**changes: Any) -> dict[str, str]:
    """Return the query for a link to another page: what is carried over from this one's, with `changes`."""
    query = {name: st.query_params.get(name) for name in CARRIED} | changes
    return {name: str(value) for name, value in query.items() if value is not None}


def number(name: str) -> int | None:
    """Return a whole number from the URL, or None if it is missing or is something else."""
    text = st.query_params.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def category(tree: CategoryTree) -> int:
    """Return the category in the URL, or the nearest one above it that is still in view."""
    found = number("category")
    found = ROOT if found is None or found >= len(tree.sizes) else found
    while found != ROOT and not tree.shown_sizes[found]:
        found = int(tree.forest.parent[found])
    return found


def go_to(category: int, item: str | None = None) -> None:
    """Put a category, and perhaps an item in it, into the URL."""
    query = {name: value for name, value in st.query_params.items() if name not in ("category", "item", "skip")}
    if category != ROOT:
        query["category"] = str(category)
    if item:
        query["item"] = item
    st.query_params.from_dict(query)


def guarded(action: Callable[..., object], *arguments: Any, done: str = "") -> Callable[[], None]:
    """Return a widget callback that runs `action`, and has its error or `done` shown on the next run."""

    def run() -> None:
        try:
            action(*arguments)
        except Exception as error:
            st.session_state["problem"] = explain(error)
        else:
            st.session_state["success"] = done

    return short_lived(run)
