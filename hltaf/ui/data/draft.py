"""The uploaded files and the choices about them, and reading them into a project."""

import secrets
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from hltaf.data.catalogue import STOCK
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.project.model import Project
from hltaf.reading.catalogue import names_table, options_for_names
from hltaf.reading.formats.files import File
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.options import ROLES, ReadOptions
from hltaf.reading.reader import read_opened
from hltaf.reading.sources import Opened, open_tables
from hltaf.ui.shared import frame, state
from hltaf.ui.shared.jobs import worker

STRUCTURE = ("sheet", "layout", "header", "separator", "encoding")


@dataclass
class Draft:
    """Kept for the session, so that columns and filters can be changed without uploading again."""

    files: list[File]
    names: File | None
    origin: str  # the project that was open at the upload, and then the one made from it
    options: ReadOptions = field(default_factory=ReadOptions)
    token: str = field(default_factory=lambda: secrets.token_hex(4))
    opened: Opened | None = None
    name_columns: list[str] = field(default_factory=list)
    data: Interactions | None = None  # the last good reading
    error: HltafError | None = None
    stale: bool = True
    has_offered_joining: bool = False  # sizes and colours are joined at first, where they plainly are such
    glimpses: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # of the readings in question


def current_draft() -> Draft | None:
    draft: Draft | None = st.session_state.get("draft")
    if draft and draft.origin != state.project_key():
        del st.session_state["draft"]
        return None
    return draft


def choose(draft: Draft, **changes: Any) -> None:
    if changes.keys() & set(STRUCTURE):
        draft.opened = None
        changes |= dict.fromkeys(ROLES)  # the columns may now be others
    for role, filters in (
        ("rating", {"min_rating": None}),
        ("event", {"events": None}),
        ("item", {"leave_out": ()}),
        ("currency", {"in_currency": None}),
    ):
        changes |= filters if role in changes else {}
    draft.options = replace(draft.options, **changes)
    draft.stale = True
    draft.glimpses = {}


def read(draft: Draft) -> None:
    """Only a good reading is saved, so a bad file leaves the open project as it was."""
    if not draft.stale:
        return
    with st.spinner("Reading your data"):
        try:
            draft.opened = draft.opened or open_tables(draft.files, draft.options)
            if draft.names and not draft.name_columns:
                draft.name_columns = names_table(open_grids(draft.names, options_for_names(draft.options))[0]).names
            data = read_opened(draft.opened, draft.names, draft.options)
            if data.report.variants and not draft.has_offered_joining:
                draft.options = replace(draft.options, join_variants=True)
                draft.has_offered_joining = True
                data = read_opened(draft.opened, draft.names, draft.options)
        except HltafError as error:
            draft.error = error.with_traceback(None)
            draft.stale = False
            return
        learning = worker.find(state.job_key(frame.LEARNING))
        projects = state.writable_store()
        # Once categories are learned or on their way, other choices make another project.
        if (
            draft.data
            and draft.origin in projects
            and not projects.get(draft.origin).tree
            and not (learning and learning.active)
        ):
            state.update(lambda project: Project(project.name, data, own_categories=data.shop_categories()))
        else:
            draft.origin = state.add_project(
                Project(
                    draft.files[0].name.partition(".")[0][:80] or "My data", data, own_categories=data.shop_categories()
                )
            )
        draft.data = data
        draft.error = None
        draft.stale = False
        state.open_project(draft.origin)
        st.session_state["product_export"] = draft.origin, draft.names if data.detail(STOCK) else None
    st.rerun()  # the menu was drawn for the project before
