"""Moving ticked items to any category, and then offering the items that would follow them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.phrases import counted
from hltaf.remembering import attached
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.following import finest_for, followers
from hltaf.ui.shared import safe, screen, state, words

MOST_TARGETS = 10_000  # the browser searches them as the visitor types
OFFER = "followers"  # in the session
STEP = " › "


class Offer(NamedTuple):
    """Items that would follow a move, for as long as the tree is as that move left it."""

    project: str
    edits: tuple[Edit, ...]
    items: list[str]
    target: int


def make(tree: CategoryTree, edit: Edit, then: int | None = None) -> None:
    """Apply an edit to the project's tree, and go to a category. After a move, note the items that would follow."""
    # A double click sends the same edit twice.
    state.update_tree(tree, lambda latest: latest if latest.edits[-1:] == (edit,) else edits.apply(latest, edit))
    st.session_state["edit"] = False
    if edit.kind in ("move_items", "new_category"):
        after = state.load(state.project_key()).require_tree()
        moved = tree.data.item_positions(edit.subject)
        found = tree.data.item_ids[followers(tree, after, moved, state.meaning())].tolist()
        st.session_state[OFFER] = Offer(state.project_key(), after.edits, found, int(after.assignment[0, moved[0]]))
    if then is not None:
        state.go_to(then)


@attached
def _targets(tree: CategoryTree) -> dict[str, int]:
    """Return each category in view under its path, the broadest first. An only child is its parent over again."""
    targets: dict[str, int] = {}
    paths = {ROOT: ""}
    for level in range(tree.depth, 0, -1):
        for category in tree.at_level(level).tolist():
            parent = int(tree.forest.parent[category])
            is_only_child = parent != ROOT and tree.title(category) == tree.title(parent)
            paths[category] = paths[parent] + ("" if is_only_child else STEP + words.short_title(tree, category))
            if not tree.hidden[category] and len(targets) < MOST_TARGETS:
                targets.setdefault(paths[category].removeprefix(STEP), category)
    return targets


def _edit_for(tree: CategoryTree, items: np.ndarray, label: str) -> Edit:
    """Return the move to the category with this label, or else a new category: “Tea › Chai” is made inside Tea."""
    targets = _targets(tree)
    ids = tree.data.item_ids[items]
    if label in targets:
        return edits.move_items(ids, finest_for(tree, items, targets[label], state.meaning()))
    above, _, name = label.replace(" > ", STEP).rpartition(STEP)
    if above in targets and tree.level_of(targets[above]) > 1:
        return edits.new_category(ids, targets[above], name)
    return edits.new_category(ids, ROOT, label)


def target_box(tree: CategoryTree, items: np.ndarray, key: str) -> None:
    """Draw the one box that finds any category or makes a new one. Choosing in it moves the items."""
    key = f"{key}-{len(tree.edits)}"

    def move() -> None:
        if label := st.session_state[key]:
            edit = _edit_for(tree, items, label)
            make(tree, edit, len(tree.sizes) if edit.kind == "new_category" else None)
            st.session_state["search"] = ""

    count = counted(len(items), "item")
    st.selectbox(
        "Move to",
        list(_targets(tree)) if len(items) else [],
        None,
        key=key,
        placeholder=f"Move {count} to a category, or type a new one" if len(items) else "Tick items to move them",
        accept_new_options=True,
        disabled=not len(items),
        label_visibility="collapsed",
        on_change=state.guarded(move, done=f"Moved {count}."),
        width=460,
    )


def ticked_rows(key: str, rows: int) -> np.ndarray:
    """Return the rows of a table that are ticked. It can be asked before the table is drawn."""
    ticked = np.array(st.session_state.get(key, {}).get("selection", {}).get("rows", []), int)
    return np.asarray(ticked[ticked < rows])


def offer_followers(tree: CategoryTree) -> None:
    """List, with ticks, the items that would follow the last move. Taking them is one edit."""
    offer: Offer | None = st.session_state.get(OFFER)
    if not offer or not offer.items or (offer.project, offer.edits) != (state.project_key(), tree.edits):
        return
    items = tree.data.item_positions(offer.items)
    key = f"followers-{len(tree.edits)}"

    def take(chosen: np.ndarray) -> None:
        edit = edits.move_items(tree.data.item_ids[chosen], offer.target)
        state.update_tree(tree, lambda latest: edits.apply(latest, edit) if latest.edits == tree.edits else latest)

    # The move may have been made in the item table, at the foot of the page.
    screen.scroll_up_for(str(hash((offer.project, len(offer.edits), *offer.items))))
    with st.container(border=True, gap="xsmall"):
        heading = st.container(horizontal=True, vertical_alignment="center")
        table = pd.DataFrame(
            {"Item": tree.data.display_names[items], "Now in": map(tree.title, tree.assignment[-1, items])}
        )
        shown = st.dataframe(
            table,
            key=key,
            hide_index=True,
            height=min(38 + 35 * len(items), 215),
            on_select="rerun",
            selection_default={"selection": {"rows": list(range(len(items)))}},
        )
        chosen = items[shown["selection"]["rows"]]
        with heading:
            label = f"Move {counted(len(chosen), 'ticked item')}"
            st.button(
                label, type="primary", disabled=not len(chosen), on_click=state.guarded(take, chosen, done="Moved.")
            )
            st.button("No, leave them", on_click=st.session_state.pop, args=(OFFER, None))
            others = counted(len(items), "other item")
            safe.show(safe.HTML.bold(f"{others} like that could also go to “{tree.title(offer.target)}”."))
