"""One person's tastes, and the base recommender's list beside the varied one."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.recommend.car import Offer
from hltaf.recommend.companions import goes_well_with
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.ui.shared import frame, safe, state

MOST_TASTES = 7


def _mix(tree: CategoryTree, bars: dict[str, np.ndarray]) -> None:
    """How each set of items divides among the top categories."""
    shares = pd.DataFrame(
        {name: pd.Series(tree.assignment[-1, items]).value_counts(normalize=True) for name, items in bars.items()}
    ).fillna(0)
    named = shares.loc[shares.max(axis=1).nlargest(MOST_TASTES).index].sort_values(list(bars), ascending=False)
    colours = top_colours(tree)
    coloured = [(tree.title(top), colours[top]) for top in named.index]
    if len(shares) > len(named):
        coloured, named.loc[ROOT] = [*coloured, ("Others", GREY)], 1 - named.sum()
    safe.show(safe.HTML.mix(named.to_dict("list"), coloured))


def _entry(tree: CategoryTree, rank: int, item: int, badge: str, *why: str) -> str:
    name, colour = shorten(tree.data.display_names[item], 200), top_colours(tree)[tree.assignment[-1, item]]
    return safe.HTML.entry(rank, name, colour, badge, *why)


def _with_reasons(tree: CategoryTree, table: pd.DataFrame, old: list[int] | None) -> None:
    with st.container(key="reasons", gap="xsmall"):
        for item, row in zip(tree.data.item_positions(table["item"]).tolist(), table.itertuples(), strict=True):
            badge = "new" if old is not None and item not in old else ""
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                safe.show(_entry(tree, row.rank, item, badge, row.reason, row.category))
                st.page_link(
                    frame.PAGES["Browse"],
                    label="Browse",
                    query_params=state.link(category=tree.assignment[0, item], item=row.item),
                )


def show(tree: CategoryTree, offer: Offer) -> None:
    if offer.car.empty:
        st.info(
            "There is nothing left to recommend: they have had every item that is allowed. "
            "Choose someone else, or lift the category limits."
        )
        return
    before, after = (tree.data.item_positions(table["item"]) for table in (offer.base, offer.car))
    history = offer.history[~tree.hidden_items[offer.history]]
    _mix(tree, {f"Their tastes ({counted(len(history), 'item')})": history, "Plain list": before, "Varied list": after})
    varied, plain = st.columns([2, 1], gap="medium")
    with varied:
        safe.show(
            safe.HTML.heading("Varied list"),
            f" {len(np.setdiff1d(after, before))} of {len(after)} are not in the plain one.",
        )
        _with_reasons(tree, offer.car, before.tolist())
    with plain:
        safe.show(safe.HTML.heading("Plain list"), " The recommender alone.")
        safe.show(
            *(
                _entry(tree, rank, item, "" if item in after else "dropped")
                for rank, item in enumerate(before.tolist(), 1)
            ),
            kind="entries",
        )


def companions(tree: CategoryTree, item: str, available: dict[str, Any]) -> None:
    table = goes_well_with(tree, item, **available)
    safe.show(safe.HTML.heading(f"Goes well with {tree.data.display_names[tree.data.item_positions(item)[0]]}"))
    if table.empty:
        st.info("Nothing is chosen together with this item yet. Try another.")
    _with_reasons(tree, table, None)
