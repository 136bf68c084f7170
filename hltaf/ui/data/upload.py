"""The Data page's upload: the files, the choices about them, and reading them into a project."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from hltaf.data.catalogue import names_table, options_for_names
from hltaf.data.columns.roles import assign_roles
from hltaf.data.columns.table import Table
from hltaf.data.formats.files import File, open_file
from hltaf.data.formats.opening import open_grids
from hltaf.data.interactions import Interactions
from hltaf.data.options import ALL_SHEETS, LAYOUTS, ROLES, ReadOptions, UnclearColumn
from hltaf.data.reader import Opened, open_tables, read_opened
from hltaf.errors import HltafError
from hltaf.project.model import Project
from hltaf.ui.shared import frame, pickers, safe, state
from hltaf.ui.shared.jobs import worker

STRUCTURE = ("sheet", "layout", "header", "separator", "encoding")
GUESS = {"Work it out": None}
FILE_CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "layout": ("Layout", {words.capitalize(): name for name, words in LAYOUTS.items()}),
    "header": ("First row", {"Column names": True, "Data": False}),
    "separator": (
        "Separator",
        {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Pipe": "|", "Two colons": "::", "Spaces": " "},
    ),
    "day_first": ("Dates", {"Day first": True, "Month first": False}),
    "encoding": (
        "Encoding",
        {
            "UTF-8": "utf-8",
            "UTF-16": "utf-16",
            "Western": "cp1252",
            "Central European": "cp1250",
            "Cyrillic": "cp1251",
            "Greek": "cp1253",
        }
        | {
            "Turkish": "cp1254",
            "Old Mac": "mac-roman",
            "Japanese": "cp932",
            "Chinese": "gb18030",
            "Traditional Chinese": "big5",
            "Korean": "cp949",
        },
    ),
}
PREVIEW_ROWS, PREVIEW_COLUMNS, MOST_CHOICES = 4, 30, 500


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


def current_draft() -> Draft | None:
    draft: Draft | None = st.session_state.get("draft")
    if draft and draft.origin != state.project_key():
        del st.session_state["draft"]
        return None
    return draft


def _take_uploads() -> None:
    names = st.session_state.get("names_file")
    if files := [open_file(upload) for upload in st.session_state["log_files"]]:
        st.session_state["draft"] = Draft(files, open_file(names) if names else None, state.project_key())
    else:
        st.session_state.pop("draft", None)


def _take_names() -> None:
    if draft := current_draft():
        upload = st.session_state["names_file"]
        draft.names, draft.name_columns = open_file(upload) if upload else None, []
        _choose(draft, names_id=None, names_name=None, describe=None)


def uploaders() -> None:
    left, right = st.columns([3, 2])
    about = (
        "CSV or other text, Excel, ODS, Parquet or JSON, also zipped. Several files with the same columns are joined."
    )
    left.file_uploader(
        "Orders, plays or ratings: who had what",
        accept_multiple_files=True,
        key="log_files",
        on_change=state.guarded(_take_uploads),
        help=about,
    )
    about = "A table with each item's id and name, if the log has only ids."
    right.file_uploader("Item names (optional)", key="names_file", on_change=state.guarded(_take_names), help=about)


def _choose(draft: Draft, **changes: Any) -> None:
    if changes.keys() & set(STRUCTURE):
        draft.opened = None
        changes |= dict.fromkeys(ROLES)  # the columns may now be others
    for role, filters in (("rating", {"min_rating": None}), ("event", {"events": None}), ("item", {"leave_out": ()})):
        changes |= filters if role in changes else {}
    draft.options, draft.stale = replace(draft.options, **changes), True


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
        except HltafError as error:
            draft.error, draft.stale = error.with_traceback(None), False
            return
        learning, projects = worker.find(state.job_key(frame.LEARNING)), state.writable_store()
        # Once categories are learned or on their way, other choices make another project.
        if (
            draft.data
            and draft.origin in projects
            and not projects.get(draft.origin).tree
            and not (learning and learning.active)
        ):
            state.update(lambda project: Project(project.name, data))
        else:
            draft.origin = state.add_project(Project(draft.files[0].name.partition(".")[0][:80] or "My data", data))
        draft.data, draft.error, draft.stale = data, None, False
        state.open_project(draft.origin)
    st.rerun()  # the menu was drawn for the project before


def _select(draft: Draft, option: str, label: str, choices: dict[str, Any], shown: Any, **more: Any) -> None:
    key = f"{draft.token}-{option}-{shown}"
    index = list(choices.values()).index(shown) if shown in choices.values() else None
    change = state.guarded(lambda: _choose(draft, **{option: choices.get(st.session_state[key])}))
    st.selectbox(label, list(choices), index, key=key, on_change=change, **more)


def _guessed_columns(draft: Draft, table: Table) -> dict[str, Any]:
    found = {role: getattr(draft.options, role) for role in ROLES}
    with suppress(HltafError):
        found = dict.fromkeys(ROLES, "") | {
            role: table.names[at] for role, at in assign_roles(table, draft.options)[0].items()
        }
    return found


def problem(draft: Draft) -> None:
    error = draft.error
    if isinstance(error, UnclearColumn):
        st.warning(f"Which column holds the {ROLES[error.role]}? More than one could.")
        _select(
            draft,
            error.role,
            f"The {ROLES[error.role]} is in",
            {name: name for name in error.candidates},
            "?",
            placeholder="Choose a column",
            width=400,
        )
    elif error:
        st.error(safe.markdown(str(error)) + (" Your open project is unchanged." if state.project_key() else ""))


def columns(draft: Draft) -> None:
    if not draft.opened:
        return
    table = draft.opened.tables[0]
    if len(draft.opened.parts) > 1:
        parts = {part: part for part in draft.opened.parts} | {"All that match, joined": ALL_SHEETS}
        _select(
            draft,
            "sheet",
            "Sheet or file",
            parts,
            table.grid.part if len(draft.opened.tables) == len(draft.files) else ALL_SHEETS,
            width=400,
        )
    if table.layout == "events":
        names, guessed = {name: name for name in table.names[:MOST_CHOICES]}, _guessed_columns(draft, table)
        with st.container(horizontal=True):
            for role, words in ROLES.items():
                _select(
                    draft,
                    role,
                    words.capitalize(),
                    names if role in ("user", "item") else {"(none)": ""} | names,
                    guessed[role],
                    placeholder="Choose",
                    width=140,
                )
    preview = pd.DataFrame(
        [row[:PREVIEW_COLUMNS] for row in table.body[:PREVIEW_ROWS]], columns=table.names[:PREVIEW_COLUMNS]
    )
    st.dataframe(preview, hide_index=True, row_height=28)


def _number(draft: Draft, option: str, label: str, **more: Any) -> None:
    key = f"{draft.token}-{option}"
    change = state.guarded(lambda: _choose(draft, **{option: st.session_state[key]}))
    st.number_input(label, value=getattr(draft.options, option), key=key, on_change=change, width=200, **more)


def _items_file_choices(draft: Draft, data: Interactions) -> None:
    with st.expander("More from the file of names"):
        key, used = f"{draft.token}-describe-{draft.names and draft.names.name}", [one.column for one in data.details]
        change = state.guarded(lambda: _choose(draft, describe=st.session_state[key]))
        about = "Such as genre, author, brand or year. They help to title the categories, but never shape them."
        st.multiselect(
            "Columns that describe the items", draft.name_columns, used, key=key, on_change=change, help=about
        )
        unsold = draft.options.place_unsold
        change = state.guarded(lambda: _choose(draft, place_unsold=not unsold))
        st.checkbox("Also place the items that nobody has had yet, by their names", unsold, on_change=change)


def filters(draft: Draft) -> None:
    options, data = draft.options, draft.data
    if data:
        with st.expander("Leave things out"):
            with st.container(horizontal=True):
                _number(draft, "min_users_per_item", "Least users per item", min_value=1)
                _number(draft, "min_items_per_user", "Least items per user", min_value=1)
                if "rating" in data.report.columns:
                    _number(draft, "min_rating", "Least rating", step=0.5, placeholder="Any")
            if kinds := list(data.report.event_counts):
                key = f"{draft.token}-events"
                change = state.guarded(lambda: _choose(draft, events=st.session_state[key] or None))
                st.multiselect(
                    "Event types that count", kinds, options.events, key=key, on_change=change, placeholder="All"
                )
            pickers.items(
                data,
                "Items to leave out, such as postage or carrier bags",
                f"{draft.token}-out",
                options.leave_out,
                lambda ids: _choose(draft, leave_out=ids),
            )
    if data and draft.name_columns:
        _items_file_choices(draft, data)
    with st.expander("If the file was misread"), st.container(horizontal=True):
        for option, (label, choices) in FILE_CHOICES.items():
            _select(draft, option, label, GUESS | choices, getattr(options, option), width=200)
        for option, label in (
            (("names_id", "Id in the names file"), ("names_name", "Name in the names file"))
            if draft.name_columns
            else ()
        ):
            _select(
                draft,
                option,
                label,
                GUESS | {name: name for name in draft.name_columns},
                getattr(options, option),
                width=200,
            )
