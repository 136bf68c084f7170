"""One person's tastes, and the base recommender's list beside CAR's."""

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.phrases import counted, spoken_list
from hltaf.recommend.car import Offer
from hltaf.tree.categories import CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.ui.shared import frame, safe, state, words
from hltaf.ui.shared.safe import tag

MOST_TASTES, MOST_OWN = 7, 3


def _bar(share: float, longest: float, colour: str) -> safe.Html:
    fill = tag("div", style=f"width: {share / longest:.0%}; background: {colour}")
    return tag("td", tag("div", fill, kind="track"), tag("span", f"{share:.0%}", kind="quiet"))


def _tastes(tree: CategoryTree, offer: Offer) -> None:
    history = offer.history[~tree.hidden_items[offer.history]]
    categories = {
        "History": tree.assignment[offer.level - 1, history],
        "Before": offer.base["category_id"],
        "After": offer.car["category_id"],
    }
    shares = pd.DataFrame(
        {name: pd.Series(found).value_counts(normalize=True) for name, found in categories.items()}
    ).fillna(0)
    shares = shares.sort_values(list(categories), ascending=False)
    colours = top_colours(tree)
    entries = [
        (words.short_title(tree, category), tree.label(category), colours[tree.path(category)[0]], row)
        for category, row in shares[:MOST_TASTES].iterrows()
    ]
    if len(shares) > MOST_TASTES:
        entries.append(("All others", "", GREY, shares[MOST_TASTES:].sum()))
    longest, rows = max(row.max() for *_, row in entries), [tag("tr", *(tag("th", name) for name in categories))]
    for label, full, colour, row in entries:
        rows += [
            tag("tr", tag("td", label, colspan="3", title=full), kind="name"),
            tag("tr", *(_bar(share, longest, colour) for share in row)),
        ]
    st.subheader("Their tastes", anchor=False)
    st.caption(
        f"{counted(len(offer.history), 'item')} so far. {words.level(offer.level, tree.depth)}; a taste "
        f"needs {counted(offer.alpha, 'item')}."
    )
    safe.show(tag("table", *rows, kind="mix"))


def show(tree: CategoryTree, offer: Offer) -> None:
    if offer.car.empty:
        st.info(
            "There is nothing left to recommend: they have had every item that is allowed. Choose someone "
            "else, or lift the category limits."
        )
        return
    colours, data = top_colours(tree), tree.data

    def entry(rank: int, item: int, badge: str, *lines: str) -> safe.Html:
        name = tag("b", f"{rank}. {safe.shorten(data.display_names[item], 200)}")
        mark = [tag("span", badge, kind=f"badge {badge}")] * bool(badge)
        below = (tag("div", line, kind="quiet") for line in lines if line)
        return tag(
            "div",
            name,
            *mark,
            *below,
            kind="entry gone" if badge == "dropped" else "entry",
            style=f"border-color: {colours[tree.assignment[-1, item]]}",
        )

    before, after = (data.item_positions(table["item"]).tolist() for table in (offer.base, offer.car))
    tastes, plain, varied = st.columns([5, 4, 8], gap="medium")
    with tastes:
        _tastes(tree, offer)
    with plain:
        st.subheader("Before", anchor=False)
        st.caption("The recommender alone.")
        safe.show(
            *(entry(rank, item, "" if item in after else "dropped") for rank, item in enumerate(before, 1)),
            kind="entries",
        )
    with varied:
        st.subheader("After, with categories", anchor=False)
        st.caption(f"Places are shared out by taste: {len(np.setdiff1d(after, before))} of {len(after)} are new.")
        for item, row in zip(after, offer.car.itertuples(), strict=True):
            more = len(row.own_items) - MOST_OWN
            own = spoken_list(row.own_items[:MOST_OWN] + [f"{more} more"] * (more > 0))
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                st.html(
                    entry(
                        row.rank,
                        item,
                        "" if item in before else "new",
                        row.reason,
                        "" if row.chosen_by == "base order" else f"You have had {own}.",
                    )
                )
                st.page_link(
                    frame.PAGES["Browse"],
                    label="Browse",
                    query_params=state.link(category=tree.assignment[0, item], item=row.item),
                )
