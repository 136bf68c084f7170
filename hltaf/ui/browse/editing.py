"""Correcting the tree on the Browse page."""

from functools import partial

import streamlit as st

from hltaf.errors import HltafError
from hltaf.exports.formats import export
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.draft import MOST_NAME_CHARACTERS
from hltaf.tree.naming import read_titles
from hltaf.ui.shared import pickers, safe, state, words

MOST_MOVABLE = 2000


def make(tree: CategoryTree, edit: Edit, then: int | None = None) -> None:
    # A double click sends the same edit twice.
    state.update_tree(tree, lambda latest: latest if latest.edits[-1:] == (edit,) else edits.apply(latest, edit))
    st.session_state["edit"] = False
    if then is not None:
        state.go_to(then)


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
    target = pickers.category(tree, "To this most specific category", f"item-target-{category}", 1, category, category)
    edit = edits.move_items([ids[name] for name in chosen], target) if chosen and target is not None else None
    _button("Move the items", tree, edit, "Moved.", target)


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


def _hide(tree: CategoryTree, category: int) -> None:
    st.write(
        "Its items leave this page, the recommendations and the exported web page. Other exports mark them as hidden."
    )
    _button("Hide it", tree, edits.hide(category), "Hidden. Bring it back under Edit.")


def _titles_table(tree: CategoryTree) -> None:
    def take() -> None:
        if upload := st.session_state["titles_file"]:
            state.update_tree(tree, lambda latest: read_titles(latest, upload))

    st.write("To rename many at once, change the **title** column of this table in a spreadsheet, and upload it.")
    table = partial(export, tree, "categories")
    st.download_button("Download the titles", table, "titles.csv", "text/csv", on_click="ignore")
    st.file_uploader("The edited table", key="titles_file", on_change=state.guarded(take, done="Titles taken over."))


ACTIONS = {"Rename": _rename, "Move items": _move_items, "Move": _move, "Merge": _merge, "Hide": _hide}


def edit_menu(tree: CategoryTree, category: int) -> None:
    menu = st.popover("Edit", icon=":material/edit:", key="edit", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=420):
        if category == ROOT:
            st.write("Open a category to rename, move, merge or hide it.")
            _titles_table(tree)
        else:
            action = st.segmented_control(
                "Action", list(ACTIONS), default="Rename", required=True, label_visibility="collapsed"
            )
            ACTIONS[action](tree, category)
        for hidden in sorted(hidden for hidden in tree.hidden_roots if tree.sizes[hidden]):
            label = safe.markdown(f"Show again: {words.short_title(tree, hidden)}")
            st.button(
                label,
                key=f"show-{hidden}",
                on_click=state.guarded(make, tree, edits.hide(hidden, False), done="Back in view."),
            )


def undo_button(tree: CategoryTree) -> None:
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
