"""The Recommend page's controls. The choice of list and its main settings are kept in the URL."""

from typing import Any

import numpy as np
import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.project.model import Adopted, Project
from hltaf.recommend.availability import YEAR, days_unsold, out_of_stock, read_excluded, stale_items, usual_days
from hltaf.recommend.bases import AUTO
from hltaf.recommend.repeats import customers_repeat
from hltaf.recommend.variety import DEFAULT_LENGTH, DEFAULT_VARIETY
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.ui.shared import address, pickers, state, words

DEFAULT_LIST = "default"
PUBLISHED = "car"
LISTS = {DEFAULT_LIST: "Default list", PUBLISHED: "CAR as published"}
LISTS_HELP = (
    "The default list leans gently towards the person's categories, and towards items that are seldom shown. "
    "Category-aware recommendation (CAR), as Khawar and Zhang published it, gives each category of one level a fixed "
    "number of places, by its share of the person's history."
)
LEAST_ITEMS_HELP = (
    "In CAR, a category earns places only if the user has at least this many of its items (α in the method's "
    "description). Automatic suits the length of each history."
)
LONGEST_LIST = 200  # more is slow to draw; the command makes longer ones
MOST_LEAST_ITEMS = 1_000_000  # beyond any history
# A list of every category would be slow to send and to read.
MOST_NAMED_OFFERED = 200
MOST_CHILDREN_OFFERED = 20


def visitor_basket(tree: CategoryTree) -> list[str]:
    """Let the visitor pick some items, and return their ids."""
    key = f"basket-{state.project_key()}"
    basket = [item for item in st.session_state.get(f"{key}-ids", []) if item in tree.data.item_ids]
    pickers.items(
        tree.data, "What the visitor likes", key, basket, lambda ids: st.session_state.update({f"{key}-ids": ids})
    )
    return basket


def one_item(tree: CategoryTree) -> str:
    """Let the visitor pick one item, and return its id. Until then it is the best seller."""
    key = f"product-{state.project_key()}"
    data = tree.data
    chosen = [item for item in st.session_state.get(f"{key}-ids", []) if item in data.item_ids]
    chosen = chosen or [data.item_ids[np.argmax(data.item_users * ~tree.hidden_items)]]
    pickers.items(data, "Item", key, chosen, lambda ids: st.session_state.update({f"{key}-ids": ids[-1:]}))
    return str(chosen[0])


def _category_filters(tree: CategoryTree) -> dict[str, list[int]]:
    """Draw the limits by category, and return the settings `only` and `without`."""
    tops = tree.children(ROOT).tolist()
    named = list(tree.names)[:MOST_NAMED_OFFERED]
    below = [child for top in tops for child in tree.children(top).tolist()[:MOST_CHILDREN_OFFERED]]
    offered = dict.fromkeys([*tops, state.category(tree), *named, *below])
    options = words.choices(tree, [category for category in offered if category != ROOT and tree.shown_sizes[category]])
    about = "Offered are the two broadest levels, the categories that you named, and the one last opened in Browse."

    def picked(label: str) -> list[int]:
        labels = st.multiselect(label, list(options), help=about, select_all=False, placeholder="Choose categories")
        return [options[label] for label in labels]

    return {"only": picked("Only these categories"), "without": picked("Never these categories")}


def _kind_of_list(tree: CategoryTree, adopted_level: int) -> dict[str, Any]:
    """Draw the choice between the default list and CAR, with the variety or the level beside it."""
    usual = PUBLISHED if adopted_level else DEFAULT_LIST
    kind = address.choice(st.segmented_control, "List", "list", LISTS, usual, required=True, help=LISTS_HELP)
    if kind == PUBLISHED:
        levels = {level: words.level(level, tree.depth) for level in range(tree.depth, 0, -1)}
        default = adopted_level or tree.depth
        return {"level": address.choice(st.selectbox, "Level of the categories", "level", levels, default, width=240)}
    label = "From safe bets to more variety"
    usual_variety = round(100 * DEFAULT_VARIETY)
    variety = address.whole_number(st.slider, label, "variety", 0, 100, usual_variety, step=5, format="%d%%", width=240)
    return {"variety": (variety or 0) / 100}


def list_controls(project: Project, known_user: bool, with_base: bool) -> tuple[str, dict[str, Any]]:
    """Draw the controls of a list, and return the base and the list settings.

    Adopted quotas were measured on known users, and are the default only for them.
    """
    tree = project.require_tree()
    adopted = project.adopted or Adopted(AUTO, 0, 0)
    settings = _kind_of_list(tree, adopted.level if known_user else 0)
    base = adopted.base
    with st.popover("Settings", icon=":material/tune:"), st.container(width=420):
        with st.container(horizontal=True):
            if with_base:
                base = address.choice(st.selectbox, "Recommender", "base", words.BASES, base, width=250)
            length = min(adopted.k or DEFAULT_LENGTH, LONGEST_LIST)
            settings["k"] = address.whole_number(
                st.number_input, "List length", "k", 1, LONGEST_LIST, length, width=150
            )
        if "level" in settings:
            least = adopted.alpha if known_user and adopted.alpha else None
            look = {"value": None, "placeholder": "Automatic", "help": LEAST_ITEMS_HELP}
            label = "Least items to earn a place"
            settings["alpha"] = address.whole_number(
                st.number_input, label, "alpha", 1, MOST_LEAST_ITEMS, least, **look
            )
        if known_user and customers_repeat(tree.data):
            about = "Gives up to half of the list to what they keep buying."
            settings["buy_again"] = st.checkbox("Buy again", help=about)
        settings |= _category_filters(tree)
    return base, settings


def _days_since_a_sale(data: Interactions) -> int:
    """Draw the limit on how long ago an item was last sold, and return it in days, or 0 for none."""
    if days_unsold(data) is None:
        return 0
    key = state.project_key()
    is_on = st.checkbox("Only what was sold of late", bool(usual_days(data)), key=f"recent-{key}")
    label = "Days before the last order"
    days = st.number_input(label, 1, None, YEAR, 30, key=f"days-{key}", disabled=not is_on, width=200)
    return days if is_on else 0


def _not_for_sale(data: Interactions) -> tuple[list[str], str]:
    """Draw the ways to say what is not for sale, and return those ids with a note."""
    key = state.project_key()
    about = "Your product export, for what is out of stock, draft or archived; or a list of item ids."
    label = "Leave out what is not for sale"
    uploads = state.can_change() and st.file_uploader(label, accept_multiple_files=True, key=f"stock-{key}", help=about)
    if uploads:
        try:
            return read_excluded(data, uploads)
        except HltafError as error:
            return [], str(error)
    gone = out_of_stock(data)
    if gone and st.checkbox("Go by the stock in the product export", True, key=f"gone-{key}"):
        return gone, f"Left out: {counted(len(gone), 'item')} that the product export had as not for sale."
    return [], ""


def availability(data: Interactions) -> tuple[dict[str, Any], str]:
    """Draw the rules on what can be bought. Return their settings, and a note on what they leave out."""
    with st.popover("What can be bought", icon=":material/inventory_2:"), st.container(width=420):
        days = _days_since_a_sale(data)
        exclude, note = _not_for_sale(data)
    if days and (stale := int(stale_items(data, days).sum())):
        note = f"Left out: {counted(stale, 'item')} not sold in the last {counted(days, 'day')} of your data. {note}"
    # The usual limit, unlike one that is asked for, lets new products through.
    return {"exclude": exclude, "sold_within": None if days == usual_days(data) else days}, note
