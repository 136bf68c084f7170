"""The file's first rows, with a list above each column that says what it is taken for."""

from typing import Any

import streamlit as st

from hltaf.data.recipe import CUSTOMERS
from hltaf.display.lettering import shorten
from hltaf.reading.columns.roles import roles_so_far
from hltaf.reading.columns.table import Table
from hltaf.reading.options import ADJUSTMENTS, COLUMN_JOINT, OF_COLUMNS, ROLES
from hltaf.reading.recipe_files import column_options
from hltaf.ui.data.draft import Draft, choose
from hltaf.ui.shared import safe, state

UNUSED = ""
PARTS = {
    UNUSED: "Not used",
    "user": "Customer",
    "item": "Item",
    "name": "Item name",
    "order": "Order",
    "time": "Date",
    "quantity": "Quantity",
    "price": "Unit price",
    "amount": "Line total",
    "discount": "Discount",
    "tax": "Tax",
    "refund": "Refund",
    "status": "Status",
    "branch": "Branch",
    "currency": "Currency",
    "parent": "Parent product",
    "rating": "Rating",
    "event": "Event type",
}
# A further column for a part that has one, as a surname is for a first name.
FURTHER = {"+user": "+ Customer", "+item": "+ Item", "+order": "+ Order", "+time": "+ Date"}
OF_WIDE_LAYOUTS = (UNUSED, "user", "order", "time", "status")
SHOWN_ROWS = 4  # so that the figures below stay on the first screen
COLUMN_WIDTH = 142  # pixels, so that eight columns fit a projector
FITTING = 8  # columns of that width
MOST_SHOWN = 150  # columns; each is a widget that the browser has to draw
Parts = dict[str, list[str]]  # part -> its columns


def parts_of(draft: Draft, table: Table) -> Parts:
    """Return what the columns are taken for: by the last reading, or as far as they can be told if it failed."""
    if draft.data and not draft.error:
        recipe = draft.data.report.recipe
        columns = column_options(recipe)
        found = dict(recipe.adjustments)
    else:
        columns = {role: table.names[at] for role, at in roles_so_far(table, draft.options).items()}
        found = {part: list(getattr(draft.options, part) or ()) for part in ADJUSTMENTS}
    joined = _joined(draft)
    return found | {role: name.split(COLUMN_JOINT) if name in joined else [name] for role, name in columns.items()}


def _joined(draft: Draft) -> list[str]:
    """Return the columns that the user made of several of the file's own."""
    names = set(draft.opened.tables[0].names if draft.opened else ())
    chosen = (str(getattr(draft.options, role)) for role in ROLES)
    return [name for name in chosen if COLUMN_JOINT in name and names.issuperset(name.split(COLUMN_JOINT))]


def _part_of(parts: Parts, column: str) -> str:
    part = next((part for part in PARTS if column in parts.get(part, ())), UNUSED)
    return f"+{part}" if part in ROLES and parts[part][0] != column else part


def changes_for(parts: Parts, column: str, part: str) -> dict[str, Any]:
    """Return the options that take a column from its old part and give it a new one."""
    changed = {old: [name for name in names if name != column] for old, names in parts.items() if column in names}
    is_further = part in FURTHER or part in ADJUSTMENTS
    if part := part.removeprefix("+"):
        changed[part] = [*(changed.get(part, parts.get(part, [])) if is_further else []), column]
    options: dict[str, Any] = {
        name: columns if name in ADJUSTMENTS else COLUMN_JOINT.join(columns) for name, columns in changed.items()
    }
    if options.get("item") == "":
        options["item"] = None  # there is no reading without one, so it is guessed again
    if part == "price" and "amount" not in options and "amount" not in parts:
        options["amount"] = ""
    return options


def _in_order(draft: Draft, table: Table, parts: Parts, flagged: set[str]) -> list[str]:
    """Return the columns that have values. If they do not all fit, those that matter come first."""
    names = [name for at, name in enumerate(table.names[:2000]) if table.values(at) and name not in _joined(draft)]
    if not set(names[:MOST_SHOWN]) <= set(draft.column_order):
        used = {name for columns in parts.values() for name in columns}
        is_wide = len(names) > FITTING
        draft.column_order = sorted(names, key=lambda name: is_wide and (name not in flagged, name not in used))
    return [name for name in draft.column_order if name in names][:MOST_SHOWN]


def _column(draft: Draft, table: Table, parts: Parts, name: str, is_flagged: bool) -> None:
    """Draw one column with its list and its first cells."""
    at = table.names.index(name)
    part = _part_of(parts, name)
    offered = PARTS | {further: label for further, label in FURTHER.items() if further[1:] in parts}
    if table.layout not in OF_COLUMNS:
        offered = {one: PARTS[one] for one in PARTS if one in (*OF_WIDE_LAYOUTS, part)} | {UNUSED: "Items or none"}
    if draft.data and draft.data.user_word == "user" and draft.data.report.recipe.users == CUSTOMERS:
        offered["user"] = "User"
    key = f"{draft.token}-column-{at}-{part}"
    change = state.guarded(lambda: choose(draft, **changes_for(parts, name, st.session_state[key])))
    look = "flagged" if is_flagged else "used" if part else "unused"
    with st.container(width=COLUMN_WIDTH, gap="xxsmall", key=f"column-{look}-{at}"):
        st.selectbox(
            safe.markdown(name),
            list(offered),
            list(offered).index(part),
            format_func=offered.__getitem__,
            key=key,
            on_change=change,
            label_visibility="collapsed",
        )
        cells = [row[at] for row in table.body[:SHOWN_ROWS]]
        cells = cells if any(cells) else table.values(at)[:SHOWN_ROWS]  # or a sparse column would look empty
        heading = safe.HTML.bold(f"⚠ {name}" if is_flagged else name, name)
        safe.show(heading, safe.HTML.lines([shorten(cell, 60) or "\xa0" for cell in cells], "cell"), kind="cells")


def show(draft: Draft, table: Table) -> None:
    """Draw the columns side by side. One at which a check fails is marked."""
    parts = parts_of(draft, table)
    flagged = {check.column for check in draft.data.report.checks} if draft.data and not draft.error else set()
    names = _in_order(draft, table, parts, flagged)
    with st.container(horizontal=True, wrap=False, gap="xsmall", key="columns"):
        for name in names:
            _column(draft, table, parts, name, name in flagged)
    if len(names) > FITTING:
        st.caption(f"Scroll sideways for all {len(names)} columns. Those in use come first.")
