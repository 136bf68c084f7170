"""Correcting the tree on the Browse page."""

from typing import Any

import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.errors import HltafError
from hltaf.project.model import Project
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.editor import MOST_NAME_CHARACTERS
from hltaf.tree.matching import comparison_of
from hltaf.ui.browse import moving, titling
from hltaf.ui.browse.moving import make
from hltaf.ui.shared import pickers, safe, state, words

MOST_MOVABLE = 2000  # items that the browser is sent to choose from
LEAST_MATCH = 0.3  # of a category's purchases, for one of the shop's own categories to be offered as its name


def _button(label: str, tree: CategoryTree, edit: Edit | None, done: str, then: int | None = None) -> None:
    st.button(label, type="primary", disabled=edit is None, on_click=state.guarded(make, tree, edit, then, done=done))


def _rename(tree: CategoryTree, category: int) -> None:
    key = f"name-{category}"
    with st.form(f"rename-{category}", border=False):
        st.text_input(
            "Name",
            tree.names.get(category, ""),
            MOST_NAME_CHARACTERS,
            key,
            placeholder=tree.own_title(category),
        )
        st.form_submit_button(
            "Save name",
            type="primary",
            on_click=state.guarded(lambda: make(tree, edits.rename(category, st.session_state[key])), done="Renamed."),
        )


def _move_items(tree: CategoryTree, category: int) -> None:
    items = tree.items_of(category)[:MOST_MOVABLE]
    ids = dict(zip(tree.data.display_names[items], tree.data.item_ids[items], strict=True))
    chosen = st.multiselect(
        "Items to move", list(ids), key=f"movers-{category}", select_all=False, placeholder="Choose items"
    )
    moving.target_box(tree, tree.data.item_positions([ids[name] for name in chosen]), "menu-target")
    st.caption("You can also tick rows in the table of items, or in the results of a search.")


def _move(tree: CategoryTree, category: int) -> None:
    if tree.level_of(category) == tree.depth:
        st.write("This is one of the broadest categories, so there is nothing above it. Merge it instead.")
        return
    target = pickers.category(
        tree, "Move it into", f"parent-{category}", tree.level_of(category) + 1, category, tree.forest.parent[category]
    )
    _button("Move the category", tree, None if target is None else edits.move_category(category, target), "Moved.")


def _merge(tree: CategoryTree, category: int) -> None:
    target = pickers.category(tree, "Merge it into", f"twin-{category}", tree.level_of(category), category, category)
    _button("Merge them", tree, None if target is None else edits.merge(category, target), "Merged.", target)


def _split(tree: CategoryTree, category: int) -> None:
    parts: dict[str, Any]
    if tree.level_of(category) == 1:
        items = tree.items_of(category, with_hidden=True)[:MOST_MOVABLE]
        parts = dict(zip(tree.data.display_names[items], tree.data.item_ids[items], strict=True))
    else:
        parts = words.choices(tree, tree.children(category, with_hidden=True).tolist())
    if len(parts) < 2:
        st.write("This category has only one part, so there is nothing to split.")
        return
    proposed = set(edits.propose_split(tree, category))
    chosen = st.multiselect(
        "These become a new category beside it",
        list(parts),
        [name for name, part in parts.items() if part in proposed],
        key=f"split-{category}-{len(tree.edits)}",
        select_all=False,
        wrap=True,
    )
    st.caption("This is the learner's proposal. Change it as you like.")
    edit = edits.split(category, [parts[name] for name in chosen]) if 0 < len(chosen) < len(parts) else None
    _button("Split it", tree, edit, "Split.", len(tree.sizes))


def _new(tree: CategoryTree, category: int) -> None:
    key = f"new-{state.project_key()}-{len(tree.edits)}"
    chosen = [item for item in st.session_state.get(f"{key}-ids", []) if item in tree.data.item_ids]
    name = st.text_input("Its name", max_chars=MOST_NAME_CHARACTERS, key=f"{key}-name", placeholder="Let hltaf name it")
    pickers.items(tree.data, "Its items", key, chosen, lambda ids: st.session_state.update({f"{key}-ids": ids}))
    parent = int(tree.forest.parent[category]) if tree.level_of(category) == 1 else category
    safe.show(
        "It will be a top category." if parent == ROOT else f"It will be in “{tree.title(parent)}”.", kind="quiet"
    )
    edit = edits.new_category(chosen, parent, name) if chosen else None
    _button("Make the category", tree, edit, "Made.", len(tree.sizes))


def _suggestion(project: Project, category: int) -> None:
    tree = project.require_tree()
    if project.own_categories and category not in tree.names:
        suggestions = comparison_of(tree, project.own_categories).suggestions
        if suggestions["share"].get(category, 0) >= LEAST_MATCH:
            name, share = suggestions.loc[category]
            label = safe.markdown(f"Name it “{shorten(name, 60)}” ({share:.0%} match)")
            st.button(label, on_click=state.guarded(make, tree, edits.rename(category, name), done="Renamed."))


def _hide(tree: CategoryTree, category: int) -> None:
    st.write(
        "Its items leave this page, the recommendations and the exported web page. Other exports mark them as hidden."
    )
    _button("Hide it", tree, edits.hide(category), "Hidden. Bring it back under Edit.")


ACTIONS = {
    "Rename": _rename,
    "Move items": _move_items,
    "Move": _move,
    "Merge": _merge,
    "Split": _split,
    "New": _new,
    "Hide": _hide,
    "Assistant": titling.assistant,
}
AT_THE_TOP = {
    "Rename many": titling.table,
    "Ask an assistant": titling.assistant,
    "Retitle": titling.retitle,
    "New category": _new,
}


def edit_menu(project: Project, category: int) -> None:
    """Draw the Edit button, with the corrections that suit the selected category."""
    menu = st.popover("Edit", icon=":material/edit:", key="edit", on_change="rerun")
    if not menu.open:
        return
    tree = project.require_tree()
    actions = AT_THE_TOP if category == ROOT else ACTIONS
    with menu, st.container(width=600):
        action = st.segmented_control(
            "Action", list(actions), default=next(iter(actions)), required=True, label_visibility="collapsed"
        )
        actions[action](tree, category)
        if action == "Rename":
            _suggestion(project, category)
        if category == ROOT:
            st.caption("Open a category to rename, move, merge, split or hide it.")
        for hidden in sorted(hidden for hidden in tree.hidden_roots if tree.sizes[hidden]):
            label = safe.markdown(f"Show again: {words.short_title(tree, hidden)}")
            st.button(
                label,
                key=f"show-{hidden}",
                on_click=state.guarded(make, tree, edits.hide(hidden, False), done="Back in view."),
            )


def undo_button(tree: CategoryTree) -> None:
    """Draw the button that takes back the last edit."""

    def undo(latest: CategoryTree) -> CategoryTree:
        if latest.edits != tree.edits:
            raise HltafError("The tree was changed in another tab, so nothing was undone. This is how it stands now.")
        return edits.undo(latest)

    about = f"Undo {edits.describe(tree.edits[-1])}" if tree.edits else None
    st.button(
        "Undo",
        icon=":material/undo:",
        help=about,
        disabled=not tree.edits,
        on_click=state.guarded(state.update_tree, tree, undo, done="Undone."),
    )
