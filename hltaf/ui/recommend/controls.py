"""The Recommend page's controls."""

from typing import Any

import numpy as np
import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.recommend.availability import YEAR, days_unsold, out_of_stock, read_excluded, stale_items, usual_days
from hltaf.recommend.bases import AUTO
from hltaf.recommend.repeats import customers_repeat
from hltaf.recommend.variety import DEFAULT_VARIETY
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.ui.shared import pickers, state, words

QUOTAS_HELP = "The paper's method: each category gets places in proportion to its share of the history."
ALPHA_HELP = (
    "α: a category earns places in the list only if the user has at least this many of its items. Automatic suits "
    "the length of each history."
)


def visitor_basket(tree: CategoryTree) -> list[str]:
    key = f"basket-{state.project_key()}"
    basket = [item for item in st.session_state.get(f"{key}-ids", []) if item in tree.data.item_ids]
    pickers.items(
        tree.data, "What the visitor likes", key, basket, lambda ids: st.session_state.update({f"{key}-ids": ids})
    )
    return basket


def _category_filters(tree: CategoryTree) -> dict[str, list[int]]:
    tops = tree.children(ROOT).tolist()
    extra = [
        state.category(tree),
        *list(tree.names)[:200],
        *(child for top in tops for child in tree.children(top).tolist()[:20]),
    ]
    choices = words.choices(
        tree, [category for category in dict.fromkeys(tops + extra) if category != ROOT and tree.shown_sizes[category]]
    )
    about = "Offered are the two broadest levels, the categories that you named, and the one last opened in Browse."
    labels = {"only": "Only these categories", "without": "Never these categories"}
    return {
        name: [
            choices[label]
            for label in st.multiselect(
                text, list(choices), help=about, select_all=False, placeholder="Choose categories"
            )
        ]
        for name, text in labels.items()
    }


def _quotas(tree: CategoryTree, adopted: dict[str, Any]) -> dict[str, Any]:
    levels = {"Off": None} | {words.level(level, tree.depth): level for level in range(tree.depth, 0, -1)}
    with st.container(horizontal=True):
        index = list(levels.values()).index(adopted.get("level"))
        level = levels[st.selectbox("Fixed quotas", list(levels), index, help=QUOTAS_HELP, width=210)]
        alpha = st.number_input(
            "Least items in a taste",
            1,
            None,
            adopted.get("alpha"),
            help=ALPHA_HELP,
            placeholder="Automatic",
            disabled=not level,
            width=190,
        )
    return {"level": level, "alpha": alpha} if level else {}


def list_controls(project: Project, known_user: bool, with_base: bool) -> tuple[str, dict[str, Any]]:
    """The base and the list settings. Adopted quotas were measured on known users, and apply only to them."""
    tree, base = project.require_tree(), project.adopted.base if project.adopted else AUTO
    adopted, slider = project.adopted.settings if project.adopted else {}, st.container(width=240, key="variety")
    with st.popover("Settings", icon=":material/tune:"), st.container(width=420):
        with st.container(horizontal=True):
            if with_base:
                base = st.selectbox(
                    "Recommender", list(words.BASES), list(words.BASES).index(base), words.BASES.__getitem__, width=250
                )
            settings = {"k": st.number_input("List length", 1, 200, min(adopted.get("k", 10), 200), width=150)}
        if known_user and customers_repeat(tree.data):
            settings["buy_again"] = st.checkbox(
                "Buy again", help="Gives up to half of the list to what they keep buying."
            )
        settings |= _category_filters(tree) | _quotas(tree, adopted if known_user else {})
    has_quotas = "level" in settings
    variety = slider.slider(
        "From safe bets to more variety",
        0.0,
        1.0,
        DEFAULT_VARIETY,
        0.05,
        "percent",
        disabled=has_quotas,
        help="Fixed quotas are on, under Settings." if has_quotas else None,
    )
    return base, settings | ({} if has_quotas else {"variety": variety})


def availability(data: Interactions) -> tuple[dict[str, Any], str]:
    """The settings, and a note on what they leave out."""
    key, exclude, notes = state.project_key(), list[str](), list[str]()
    with st.popover("What can be bought", icon=":material/inventory_2:"), st.container(width=420):
        days = None
        if days_unsold(data) is not None:
            is_on = st.checkbox("Only what was sold of late", bool(usual_days(data)), key=f"recent-{key}")
            days = st.number_input(
                "Days before the last order", 1, None, YEAR, 30, key=f"days-{key}", disabled=not is_on, width=200
            )
            days = days if is_on else 0
        about = "Your product export, for what is out of stock, draft or archived; or a list of item ids."
        if upload := state.can_change() and st.file_uploader(
            "Leave out what is not for sale", key=f"stock-{key}", help=about
        ):
            try:
                exclude, note = read_excluded(data, upload)
                notes.append(note)
            except HltafError as error:
                notes.append(str(error))
        elif (gone := out_of_stock(data)) and st.checkbox(
            "Go by the stock in the product export", True, key=f"gone-{key}"
        ):
            exclude = gone
            notes.append(f"Left out: {counted(len(gone), 'item')} that the product export had as not for sale.")
    if days:
        stale = int(stale_items(data, days).sum())
        effect = f"leaves out {counted(stale, 'item')}" if stale else "is everything"
        notes.insert(0, f"Only what was sold in the last {counted(days, 'day')} of your data, which {effect}.")
    return {"exclude": exclude, "sold_within": days}, " ".join(notes)


def one_item(tree: CategoryTree) -> str:
    """The last that was chosen, or else the best seller."""
    key, data = f"product-{state.project_key()}", tree.data
    chosen = [item for item in st.session_state.get(f"{key}-ids", []) if item in data.item_ids]
    chosen = chosen or [data.item_ids[np.argmax(data.item_users * ~tree.hidden_items)]]
    pickers.items(data, "Item", key, chosen, lambda ids: st.session_state.update({f"{key}-ids": ids[-1:]}))
    return str(chosen[0])
