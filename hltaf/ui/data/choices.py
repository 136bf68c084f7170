"""The Data page's choices of columns, filters and layout."""

from typing import Any

import streamlit as st

from hltaf.data.catalogue import DESCRIBING
from hltaf.data.interactions import Interactions
from hltaf.reading.options import ALL_SHEETS, LAYOUTS, RULES
from hltaf.reading.own_departments import may_be_departments
from hltaf.ui.data.draft import Draft, choose
from hltaf.ui.shared import pickers, safe, state

GUESS = {"Work it out": None}
ENCODINGS = {
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Old Mac": "mac-roman",
    "Japanese": "cp932",
    "Chinese": "gb18030",
    "Traditional Chinese": "big5",
    "Korean": "cp949",
}
SEPARATORS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Pipe": "|", "Two colons": "::", "Spaces": " "}
FILE_CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "layout": ("Layout", {words.capitalize(): name for name, words in LAYOUTS.items()}),
    "header": ("First row", {"Column names": True, "Data": False}),
    "separator": ("Separator", SEPARATORS),
    "encoding": ("Encoding", ENCODINGS),
}
NAMES_CHOICES = {"names_id": "Id in the names file", "names_name": "Name in the names file"}
MOST_CHOICES = 500  # in one list; a longer one is of no use


def select(draft: Draft, option: str, label: str, choices: dict[str, Any], shown: Any, **more: Any) -> None:
    """Draw a list that sets one reading option. `choices` maps what the visitor reads to the option's values."""
    key = f"{draft.token}-{option}-{shown}"
    index = list(choices.values()).index(shown) if shown in choices.values() else None

    def change() -> None:
        picked = st.session_state[key]
        choose(draft, **{option: choices.get(picked, picked)})

    st.selectbox(label, list(choices), index, key=key, on_change=state.guarded(change), **more)


def file_choices(draft: Draft) -> None:
    """Draw the choices that say how the file becomes a table."""
    options = draft.options
    with st.container(horizontal=True):
        if (opened := draft.opened) and len(opened.parts) > 1:
            parts = {part: part for part in opened.parts} | {"All that match, joined": ALL_SHEETS}
            shown = opened.tables[0].grid.part if len(opened.tables) == len(draft.files) else ALL_SHEETS
            select(draft, "sheet", "Sheet or file", parts, shown, width=240)
        for option, (label, choices) in FILE_CHOICES.items():
            select(draft, option, label, GUESS | choices, getattr(options, option), width=190)
        _number(draft, "header_row", "Row of the column names", min_value=1, placeholder="Work it out")
        for option, label in NAMES_CHOICES.items() if draft.name_columns else ():
            columns = {name: name for name in draft.name_columns}
            select(draft, option, label, GUESS | columns, getattr(options, option), width=190)


def _number(draft: Draft, option: str, label: str, **more: Any) -> None:
    key = f"{draft.token}-{option}"
    change = state.guarded(lambda: choose(draft, **{option: st.session_state[key]}))
    st.number_input(label, value=getattr(draft.options, option), key=key, on_change=change, width=200, **more)


def _items_file_choices(draft: Draft, data: Interactions) -> None:
    with st.expander("More from the file of names"):
        key = f"{draft.token}-describe-{draft.names and draft.names.name}"
        used = [one.column for one in data.details if one.role in DESCRIBING]
        change = state.guarded(lambda: choose(draft, describe=st.session_state[key]))
        about = "Such as genre, author, brand or year. They help to title the categories, but never shape them."
        st.multiselect(
            "Columns that describe the items", draft.name_columns, used, key=key, on_change=change, help=about
        )
        is_on = draft.options.place_unsold
        tick(draft, "Also place the items that nobody has had yet, by their names", is_on, place_unsold=not is_on)


def tick(draft: Draft, label: str, is_on: bool, group: str = "", **if_changed: Any) -> None:
    """Draw a tick box that sets the options `if_changed`. `group` tells boxes with the same label apart."""
    change = state.guarded(lambda: choose(draft, **if_changed))
    st.checkbox(label, is_on, key=f"{draft.token}-{group}-{label}-{is_on}", on_change=change)


def _rule_ticks(draft: Draft, data: Interactions) -> None:
    """Draw a tick for each cleaning rule that found something or is turned off."""
    options = draft.options
    for rule, what in RULES.items():
        if rule in options.keep or any(entry.rule == rule for entry in data.report.dropped):
            tick(draft, f"Leave out {what}", rule not in options.keep, keep=sorted(set(options.keep) ^ {rule}))
    if data.guests is not None or options.drop_guests:
        tick(draft, "Leave out the orders of guests", options.drop_guests, drop_guests=not options.drop_guests)


def offers(draft: Draft) -> None:
    """Offer to join sizes and colours, where the data seems to have them."""
    if not (data := draft.data) or draft.error:
        return
    if data.report.variants:
        is_on = draft.options.join_variants
        with st.container(horizontal=True, vertical_alignment="center"):
            tick(draft, "Join sizes and colours", is_on, join_variants=not is_on)
            safe.show(data.report.variants, kind="quiet")


def own_departments(draft: Draft) -> None:
    """Offer the columns that could be the top level."""
    if not draft.opened or not (draft.data or draft.options.top_from):
        return
    table = draft.opened.tables[0]
    in_log = [
        name for at, name in enumerate(table.names) if table.layout == "events" and may_be_departments(table.values(at))
    ]
    used = set(draft.data.report.columns.values()) if draft.data else set()
    if names := [name for name in dict.fromkeys([*draft.name_columns[1:], *in_log]) if name not in used]:
        offered = {"No, find departments for me": None} | {f"Yes, from “{name}”": name for name in names[:MOST_CHOICES]}
        select(
            draft, "top_from", "Keep your own departments as the top level?", offered, draft.options.top_from, width=400
        )


def filters(draft: Draft) -> None:
    """Draw the folded choices of what to leave out, and of what to take from the file of names."""
    options = draft.options
    data = draft.data
    if data:
        with st.expander("Leave things out"):
            _rule_ticks(draft, data)
            with st.container(horizontal=True):
                _number(draft, "min_users_per_item", "Least users per item", min_value=1)
                _number(draft, "min_items_per_user", "Least items per user", min_value=1)
                if "rating" in data.report.columns:
                    _number(draft, "min_rating", "Least rating", step=0.5, placeholder="Any")
            if kinds := list(data.report.event_counts):
                key = f"{draft.token}-events"
                change = state.guarded(lambda: choose(draft, events=st.session_state[key] or None))
                st.multiselect(
                    "Event types that count", kinds, options.events, key=key, on_change=change, placeholder="All"
                )
            pickers.items(
                data,
                "Items to leave out, such as postage or carrier bags",
                f"{draft.token}-out",
                options.leave_out,
                lambda ids: choose(draft, leave_out=ids),
            )
    if data and draft.name_columns:
        _items_file_choices(draft, data)
