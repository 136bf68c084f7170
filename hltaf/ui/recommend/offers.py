"""One person's list with its reasons, beside their history and the base recommender's own list."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.display.markup import macros
from hltaf.phrases import counted
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.car import Offer
from hltaf.recommend.companions import goes_well_with
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.ui.recommend import places
from hltaf.ui.shared import frame, safe, state

HTML = macros("lists.html")
HISTORY_CATEGORIES = 5  # the history's largest are named in the legend, beside all those of the lists
# In characters, so that an entry seldom takes more than its two lines.
LONGEST_NAME = 200
LONGEST_TAG_PART = 30


def _positions(tree: CategoryTree, table: pd.DataFrame) -> np.ndarray:
    return np.asarray(assortment_of(tree).ids.get_indexer(table["item"]))


def _mix(tree: CategoryTree, bars: dict[str, np.ndarray]) -> None:
    """Draw how each set of items divides among the top categories. The first set is the history."""
    top_of = assortment_of(tree).assignment[-1]
    shares = {name: pd.Series(top_of[items]).value_counts(normalize=True) for name, items in bars.items()}
    table = pd.DataFrame(shares).fillna(0).sort_values(list(bars), ascending=False)
    is_named = table.iloc[:, 1:].any(axis=1) | (np.arange(len(table)) < HISTORY_CATEGORIES)
    named = table[is_named].copy()
    colours = top_colours(tree)
    coloured = [(tree.title(top), colours[top]) for top in named.index]
    if not is_named.all():
        coloured.append(("Others", GREY))
        named.loc[ROOT] = table[~is_named].sum()
    safe.show(HTML.mix(named.to_dict("list"), coloured), safe.HTML.legend(coloured))


def tag_parts(tree: CategoryTree, category: int) -> list[str]:
    """Return a category's title behind that of its top category.

    Titles need not be unique. Alone, a subcategory's could be taken for another top category's in the legend.
    """
    return list(dict.fromkeys([tree.title(tree.path(category)[0]), tree.title(category)]))


def _entry(tree: CategoryTree, rank: int, item: int, badge: str, reason: str = "", tag: list[str] | None = None) -> str:
    assortment = assortment_of(tree)
    name = tree.data.display_names[item] if item < assortment.in_log else assortment.names[item]
    colour = top_colours(tree)[assortment.assignment[-1, item]]
    parts = tag or []
    short_tag = " › ".join(shorten(part, 2 * LONGEST_TAG_PART // len(parts)) for part in parts)
    return HTML.entry(rank, shorten(name, LONGEST_NAME), colour, badge, reason, short_tag, " › ".join(parts))


def _with_reasons(tree: CategoryTree, table: pd.DataFrame, plain: np.ndarray | None, has_paths: bool = True) -> None:
    """Draw a list with its reasons. Items that are not in the `plain` list get a badge."""
    assortment = assortment_of(tree)
    with st.container(key="reasons", gap="xsmall"):
        for item, row in zip(_positions(tree, table).tolist(), table.itertuples(), strict=True):
            badge = "added" if plain is not None and item not in plain else ""
            if item >= assortment.in_log:
                badge = "not sold yet"
            tag = tag_parts(tree, row.category_id) if has_paths else [row.category]
            link = state.link(category=assortment.assignment[0, item], item=row.item)
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                safe.show(_entry(tree, row.rank, item, badge, row.reason, tag))
                st.page_link(frame.PAGES["Browse"], label="Browse", query_params=link)


def _plain_list(tree: CategoryTree, plain: np.ndarray, own: np.ndarray) -> None:
    entries = [
        _entry(tree, rank, item, "" if item in own else "dropped") for rank, item in enumerate(plain.tolist(), 1)
    ]
    safe.show(safe.HTML.heading("Plain list"), " The recommender alone.", safe.HTML.box(entries, "entries"))


def show(tree: CategoryTree, offer: Offer, k: int) -> None:
    """Draw the list on the left, and on the right what it was made from."""
    if offer.car.empty:
        st.info(
            "There is nothing left to recommend: they have had every item that is allowed. "
            "Choose someone else, or lift the category limits."
        )
        return
    plain = _positions(tree, offer.base)
    own = _positions(tree, offer.car)
    left, right = st.columns([5, 3], gap="medium")
    with left, st.container(gap="xsmall"):
        heading = "Default list" if offer.quotas is None else "CAR's list"
        safe.show(
            safe.HTML.heading(heading), f" {len(np.setdiff1d(own, plain))} of {len(own)} are not in the plain one."
        )
        _with_reasons(tree, offer.car, plain, has_paths=offer.quotas is None)
    with right, st.container(gap="xsmall"):
        if offer.quotas is None:
            history = offer.history[~tree.hidden_items[offer.history]]
            safe.show(safe.HTML.heading("Their tastes"), f" By top category, from {counted(len(history), 'item')}.")
            _mix(tree, {"History": history, "Default list": own, "Plain list": plain})
        else:
            safe.show(safe.HTML.heading("Their tastes"), f" Each category earns its share of the {k} places.")
            safe.show(HTML.quotas(places.rows_of(tree, offer, offer.quotas, k)))
            st.caption(
                "Rounding down leaves spare places. They go to the recommender's best items, first from the "
                "categories of the history that earned none."
            )
        _plain_list(tree, plain, own)


def companions(tree: CategoryTree, item: str, available: dict[str, Any]) -> None:
    """Draw what goes well with one item."""
    table = goes_well_with(tree, item, **available)
    name = tree.data.display_names[tree.data.item_positions(item)[0]]
    safe.show(safe.HTML.heading(f"Goes well with {name}"))
    if table.empty:
        st.info("Nothing is chosen together with this item yet. Try another.")
    _with_reasons(tree, table, None)
