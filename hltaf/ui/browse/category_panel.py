"""What the Browse page says about the selected category: its figures, its children and its items."""

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.display.markup import Html, tag
from hltaf.learning.settings import THIN_USERS
from hltaf.phrases import counted, percent
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.tree.related import related
from hltaf.ui.browse import treemap
from hltaf.ui.browse.browsing import enter, link
from hltaf.ui.shared import safe, words

MOST_ROWS, MOST_CARDS = 500, 24


def _card(tree: CategoryTree, category: int, *more: object, heading: str = "") -> None:
    first, *rest = (shorten(name, 200) for name in treemap.category_names(tree, category))
    lines = [tag("div", name) for name in rest] if heading else [" · ".join(rest)]
    safe.show(
        tag("b", first, kind=heading),
        *lines,
        *more,
        kind="card",
        style=f"border-color: {top_colours(tree)[tree.path(category)[0]]}",
    )


def _figures(*figures: tuple[str, str, str]) -> Html:
    return tag(
        "div",
        *(
            tag("div", tag("b", value), tag("span", label, kind="quiet"), title=about)
            for value, label, about in figures
        ),
        kind="figures",
    )


def summary(tree: CategoryTree, category: int, name: str, credit: str) -> None:
    if category == ROOT:
        figures = _figures(
            (f"{np.count_nonzero(~tree.hidden_items):,}", "items", ""),
            (f"{len(tree.data.user_ids):,}", "users", ""),
            (str(tree.depth), "levels" if tree.depth > 1 else "level", ""),
        )
        safe.show(tag("b", name, kind="heading"), figures, kind="card", style=f"border-color: {GREY}")
        names = " and **their names are alike**" * bool(tree.name_use.weight)
        st.write(f"Items share a category when **the same people choose them**{names}.")
        for warning in tree.data.report.warnings[-2:]:
            st.warning(safe.markdown(warning))
        safe.show(credit, kind="quiet")
        return
    strength = (
        f"{tree.strength_word(category).capitalize()}",
        f"strength {tree.forest.strength[category]:.2f}",
        words.STRENGTH_HELP,
    )
    figures = _figures(
        (f"{tree.shown_sizes[category]:,}", "items", ""),
        (percent(tree.user_share[category]), "of users", "The users who have any of its items"),
        strength,
    )
    _card(
        tree,
        category,
        figures,
        tag("div", words.level(tree.level_of(category), tree.depth), kind="quiet"),
        heading="heading",
    )
    if tree.forest.unplaced[category]:
        shared = "order" if tree.settings.learn_from == "orders" else "user"
        st.caption(f"These share no {shared} with the rest of the catalogue, so there is nothing to place them by.")
    elif tree.is_mixed(category):
        st.caption(f"**Mixed.** {words.MIXED_HELP}")
    if found := related(tree, category, 4):
        with st.container(key="related", gap=None):
            st.markdown(
                "**Fans of this also like**",
                help="The figure says how many times more of it they have than people in general.",
            )
            st.space("small")
            for n, (other, lift) in enumerate(found):
                link(f"{words.short_title(tree, other)} ({lift:.{1 if lift < 10 else 0}f}×)", f"related-{n}", other)


def child_cards(tree: CategoryTree, category: int) -> None:
    children = tree.children(category).tolist()
    if not children:
        return
    st.subheader(counted(len(children), "category", "categories") + " inside", anchor=False)
    page = st.pagination(-(-len(children) // MOST_CARDS), key=f"cards-{category}") if len(children) > MOST_CARDS else 1
    with st.grid(min_column_width=270):
        for n, child in enumerate(children[(page - 1) * MOST_CARDS :][:MOST_CARDS]):
            with st.container(border=True, gap="xsmall", height="stretch", vertical_alignment="distribute"):
                mixed = [tag("span", "mixed", kind="badge mixed", title=words.MIXED_HELP)] * tree.is_mixed(child)
                _card(tree, child, tag("div", treemap.category_facts(tree, child), *mixed, kind="quiet"))
                st.button("Open", key=f"card-{n}", on_click=enter, args=(tree, child))


def item_table(tree: CategoryTree, category: int) -> None:
    data, items = tree.data, tree.items_of(category)
    st.subheader(counted(len(items), "item"), anchor=False)
    found = (
        np.asarray(data.item_ids[items] == st.query_params["item"])
        if "item" in st.query_params
        else np.zeros(len(items), bool)
    )
    order = np.lexsort((-data.item_users[items], ~found))[:MOST_ROWS]
    shown = items[order]
    notes = np.where(tree.thin_items[shown], f"Few users (under {THIN_USERS}): its place is a guess", "")
    table = pd.DataFrame(
        {
            "Item": data.display_names[shown],
            "Users": data.item_users[shown],
            "Note": np.where(found[order], np.char.add("Selected. ", notes), notes),
        }
    )
    if len(unsold := tree.unsold_in(category)[:MOST_ROWS]):
        rows = pd.DataFrame({"Item": unsold["name"], "Users": 0, "Note": "Nobody has had it yet: placed by its name"})
        table = pd.concat((table, rows), ignore_index=True)
    users = st.column_config.ProgressColumn(format="localized", max_value=int(table["Users"].max()))
    st.dataframe(table, hide_index=True, column_config={"Users": users})
    if len(items) > MOST_ROWS:
        st.caption(f"The {MOST_ROWS} most popular are shown. Go deeper, search or export for the rest.")
    if (
        category != ROOT
        and (deeper := st.expander("The model behind this category", key="model", on_change="rerun")).open
    ):
        deeper.caption(
            f"The category is a hidden switch, on for {percent(tree.forest.prior[category])} of users. Its "
            "five names are the items that say most about the switch (mutual information, in nats); items with few "
            "users name it only for want of others."
        )
        model = tree.item_table(category, MOST_ROWS).assign(name=data.display_names[items[:MOST_ROWS]])
        labels = {
            "name": "Item",
            "users": "Users",
            "p_on": "P(item | on)",
            "p_off": "P(item | off)",
            "mutual_information": "Mutual information",
        }
        formats = {label: st.column_config.NumberColumn(format="%.4f") for label in list(labels.values())[2:]}
        deeper.dataframe(model[list(labels)].rename(columns=labels), hide_index=True, column_config=formats)
