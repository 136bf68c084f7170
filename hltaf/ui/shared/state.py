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
TIDY_SECONDS = 10
UNASKED_MEGABYTES = 100


def mode() -> str:
    return hosting.mode_for(
        st.get_option("server.address"), st.get_option("server.allowedHosts") or (), st.context.headers
    )


def can_change() -> bool:
    return mode() != hosting.READ_ONLY


def meaning(is_agreed: bool = False) -> DownloadPolicy:
    """Only the machine's own user starts a download, and a large one only when they have agreed."""
    most = 0 if mode() != hosting.LOCAL else math.inf if is_agreed else UNASKED_MEGABYTES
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
    return _workspaces().of(visitor.secret()) if mode() == hosting.PRIVATE else _folder_store(data_folder())


def writable_store() -> Store:
    if not can_change():
        raise HltafError("This server presents its projects read-only, so nothing can be changed here.")
    return store()


def project_key() -> str:
    return st.query_params.get("project", "")


def job_key(kind: str, project: str | None = None, own: bool = False) -> Key:
    """Jobs on a saved project are seen by all its tabs, unless they are this session's `own`."""
    scope = visitor.session() if own else visitor.secret() if mode() == hosting.PRIVATE else str(data_folder())
    return scope, project or project_key(), kind


def shown_entries() -> list[Entry]:
    """The projects that this visitor may open."""
    return [entry for entry in store().entries() if can_change() or hosting.is_shown(entry.key, entry.name)]


def load(key: str) -> Project:
    if not can_change() and (
        key.endswith(EARLIER) or key not in store() or not hosting.is_shown(key, store().entry(key).name)
    ):
        raise HltafError("That project is not on show here. Choose one on the Home page.")
    return store().get(key)


def add_project(project: Project) -> str:
    """Save it under a name that no other project has, and return its key."""
    projects, key = writable_store(), new_key(project.name)
    taken = {entry.name for entry in projects.entries()}
    name = next(
        name
        for n in range(1, len(taken) + 2)
        if (name := f"{project.name} ({n})" if n > 1 else project.name) not in taken
    )
    projects.put(key, replace(project, name=name))
    return key


def open_project(key: str) -> None:
    st.query_params.from_dict({"project": key})


def update(change: Change) -> None:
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
    """The query for another page: this one's project, category and user, with `changes`."""
    query = {name: st.query_params.get(name) for name in CARRIED} | changes
    return {name: str(value) for name, value in query.items() if value is not None}


def number(name: str) -> int | None:
    text = st.query_params.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def category(tree: CategoryTree) -> int:
    """The category in the URL, or the nearest one above it that is still in view."""
    found = number("category")
    found = ROOT if found is None or found >= len(tree.sizes) else found
    while found != ROOT and not tree.shown_sizes[found]:
        found = int(tree.forest.parent[found])
    return found


def go_to(category: int, item: str | None = None) -> None:
    query = {name: value for name, value in st.query_params.items() if name not in ("category", "item", "skip")}
    st.query_params.from_dict(
        query | ({} if category == ROOT else {"category": str(category)}) | ({"item": item} if item else {})
    )


def guarded(action: Callable[..., object], *arguments: Any, done: str = "") -> Callable[[], None]:
    """A widget callback whose outcome, good or bad, is shown on the next run."""

    def run() -> None:
        try:
            action(*arguments)
        except Exception as error:
            st.session_state["problem"] = explain(error)
        else:
            st.session_state["success"] = done

    return short_lived(run)
