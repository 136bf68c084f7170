"""The uploaded files and the choices about them, and reading them into a project."""

import secrets
from contextlib import suppress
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
from hltaf.reading.options import ADJUSTMENTS, COLUMN_JOINT, ROLES, STRUCTURE, ReadOptions
from hltaf.reading.reader import read_opened
from hltaf.reading.sources import Opened, open_tables
from hltaf.reading.swapped import are_swapped
from hltaf.ui.data import memory
from hltaf.ui.shared import frame, state
from hltaf.ui.shared.jobs import worker

# The options that mean nothing once another column has this part.
DEPENDENT: dict[str, dict[str, Any]] = {
    "rating": {"min_rating": None},
    "event": {"events": None},
    "item": {"leave_out": ()},
    "currency": {"in_currency": None},
    "time": {"date_format": None, "day_first": None},
    "discount": {"discount_is": None},
}


@dataclass
class Draft:
    """The uploaded files and the choices about them.

    They are kept for the session, so that a choice can be changed without uploading again.
    """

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
    is_swapped: bool = False  # the two files were in each other's boxes
    headers: str = ""  # a digest of the column names as they were first found, under which choices are remembered
    is_remembered: bool = False  # the choices are those of an earlier file with these headers
    is_confirmed: bool | None = None  # None until the first reading shows whether there is anything to confirm
    column_order: list[str] = field(default_factory=list)  # on the screen, where it stays while choices change


def current_draft() -> Draft | None:
    """Return the session's draft, unless another project has been opened since."""
    draft: Draft | None = st.session_state.get("draft")
    if draft and draft.origin != state.project_key():
        del st.session_state["draft"]
        return None
    return draft


def choose(draft: Draft, **changes: Any) -> None:
    """Change some reading options, and undo those that depended on them."""
    if changes.keys() & set(STRUCTURE):  # the columns may now be others
        changes |= dict.fromkeys([*ROLES, *ADJUSTMENTS])
        draft.column_order = []
    if changes.keys() & set(STRUCTURE) or any(COLUMN_JOINT in str(changes.get(role)) for role in ROLES):
        draft.opened = None
    for role, dependent in DEPENDENT.items():
        changes = dependent | changes if role in changes else changes
    draft.options = replace(draft.options, **changes)
    draft.stale = True
    draft.glimpses = {}


def _open(draft: Draft) -> Opened:
    """Open the files. The first time, put them in the right boxes and recall the choices for their headers."""
    if draft.names and not draft.name_columns:
        if len(draft.files) == 1 and are_swapped(draft.files[0], draft.names):
            draft.files[0], draft.names = draft.names, draft.files[0]
            draft.options = ReadOptions()
            draft.is_swapped = True
            draft.opened = draft.is_confirmed = None
            draft.headers = ""
            draft.column_order = []
        draft.name_columns = names_table(open_grids(draft.names, options_for_names(draft.options))[0]).names
    if not draft.headers:
        with suppress(HltafError):  # a remembered choice may be what lets it be opened
            draft.opened = open_tables(draft.files, draft.options)
        draft.headers = memory.headers_of(draft.files, draft.opened)
        if (remembered := memory.recall(draft.headers)) is not None:
            draft.opened = None if remembered != draft.options else draft.opened
            draft.options = remembered
            draft.is_remembered = draft.has_offered_joining = True
    return draft.opened or open_tables(draft.files, draft.options)


def _needs_confirming(draft: Draft, data: Interactions) -> bool:
    """Tell whether to open on the columns: for a shop's file with no profile, or if a check fails."""
    report = data.report
    is_shop = bool(report.recipe.money) or report.columns.keys() >= {"quantity", "order"}
    is_known = bool(report.recipe.platform) or draft.is_remembered
    has_news = any(check.problem not in memory.accepted_problems(draft.headers) for check in report.checks)
    return (is_shop and not is_known) or (has_news and not report.recipe.platform)


def _save(draft: Draft, data: Interactions) -> None:
    """Replace the draft's project. Once categories are learned or on their way, other choices make another."""
    learning = worker.find(state.job_key(frame.LEARNING))
    projects = state.writable_store()
    is_busy = bool(learning and learning.active)
    if draft.data and draft.origin in projects and not projects.get(draft.origin).tree and not is_busy:
        state.update(lambda project: Project(project.name, data, own_categories=data.shop_categories()))
    else:
        name = draft.files[0].name.partition(".")[0][:80] or "My data"
        draft.origin = state.add_project(Project(name, data, own_categories=data.shop_categories()))
    state.open_project(draft.origin)
    st.session_state["product_export"] = draft.origin, draft.names if data.detail(STOCK) else None


def read(draft: Draft) -> None:
    """Read the files if a choice has changed. Only a good reading is saved, so a bad file harms no project."""
    if not draft.stale:
        return
    with st.spinner("Reading your data"):
        try:
            draft.opened = _open(draft)
            data = read_opened(draft.opened, draft.names, draft.options)
            if data.report.variants and not draft.has_offered_joining:
                draft.options = replace(draft.options, join_variants=True)
                draft.has_offered_joining = True
                data = read_opened(draft.opened, draft.names, draft.options)
        except HltafError as error:
            draft.error = error.with_traceback(None)
            draft.stale = False
            return
        _save(draft, data)
        has_choices = draft.is_confirmed is not None or draft.error is not None
        if draft.is_confirmed is None:
            draft.is_confirmed = not _needs_confirming(draft, data)
        if draft.is_confirmed and has_choices:
            memory.remember(draft.headers, data.report)
        draft.data = data
        draft.error = None
        draft.stale = False
    st.rerun()  # the menu was drawn for the project before


def confirm(draft: Draft) -> None:
    """Accept the reading, and remember it for files with the same headers."""
    draft.is_confirmed = True
    if draft.data:
        memory.remember(draft.headers, draft.data.report)


def start_again(draft: Draft) -> None:
    """Forget the choices for these headers, and guess afresh."""
    memory.forget(draft.headers)
    draft.options = ReadOptions()
    draft.is_remembered = draft.has_offered_joining = draft.is_confirmed = False
    choose(draft, layout=None)
