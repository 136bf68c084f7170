"""Choosing among many. Past a few thousand, the search runs on the server and only its hits are sent."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.output import FORMULA
from hltaf.recommend.car import CAR
from hltaf.recommend.example import good_example
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree
from hltaf.tree.search import find_categories, find_items, find_users
from hltaf.ui.shared import state, words

MOST_SENT, MOST_HITS = 3000, 50


def user(car: CAR) -> str:
    """The user in the URL, or else a good example. Guests are not offered."""
    data, lengths = car.tree.data, np.diff(car.tree.data.matrix.indptr)[car.tree.data.customers]
    chosen, offered = st.query_params.get("user") or good_example(car), data.customers
    if len(offered) > MOST_SENT:
        query = st.text_input("Search users", type="search", live=True, placeholder="Part of an id", width=170)
        offered = (find_users(data, query) if query else offered)[:MOST_HITS]
    key = f"user-{chosen}"

    def pick(user: str) -> None:
        st.query_params["user"] = user

    def surprise() -> None:
        pick(data.user_ids[np.random.default_rng().choice(data.customers[lengths >= min(5, lengths.max())])])

    options = list(dict.fromkeys([chosen, *data.user_ids[offered]]))
    st.selectbox(
        "User", options, key=key, on_change=lambda: pick(st.session_state[key]), accept_new_options=True, width=240
    )
    st.button("Someone else", icon=":material/shuffle:", on_click=surprise)
    return chosen


def items(
    data: Interactions, label: str, key: str, chosen: Sequence[str], on_change: Callable[[list[str]], None]
) -> None:
    """`chosen` and what `on_change` gets are ids. Those no longer in the data keep the name that they had."""
    offered = np.argsort(-data.item_users, kind="stable")[:MOST_SENT]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(data.item_ids) > MOST_SENT:
            query = st.text_input(
                "Search all items",
                key=f"{key}-query",
                type="search",
                live=True,
                placeholder="For rarer ones",
                width=200,
            )
            offered = find_items(data, query)[:MOST_HITS] if query else offered
        remembered: dict[str, str] = st.session_state.get(f"{key}-names", {})
        names = {item: remembered.get(item, item) for item in chosen} | dict(
            zip(data.item_ids[offered], data.display_names[offered], strict=True)
        )
        ids = {name: item for item, name in names.items()}

        def take() -> None:
            st.session_state[f"{key}-names"] = {ids[name]: name for name in st.session_state[key]}
            on_change([ids[name] for name in st.session_state[key]])

        st.session_state[key] = [names[item] for item in chosen]
        st.multiselect(
            label, list(ids), key=key, on_change=state.guarded(take), placeholder="Type to find items", select_all=False
        )


def category(tree: CategoryTree, label: str, key: str, level: int, near: int, without: int) -> int | None:
    """One of a level's categories; with no search, those closest in the tree to `near` come first."""
    offered = tree.at_level(level)
    query = (
        st.text_input(
            "Find the target", key=f"{key}-query", type="search", live=True, placeholder="An item or category name"
        )
        if len(offered) > MOST_HITS
        else ""
    )
    if query:
        offered = np.array(find_categories(tree, query, level), int)
    else:
        ancestor, shared = offered, np.zeros(len(offered))
        for step in tree.path(near)[: tree.depth - level + 1][::-1]:
            while len(ancestor) and tree.level_of(ancestor[0]) < tree.level_of(step):
                ancestor = tree.forest.parent[ancestor]
            shared += ancestor == step
        offered = offered[np.lexsort((-tree.forest.users[offered], -shared))]
    choices = words.choices(
        tree, [found for found in offered[tree.shown_sizes[offered] > 0][: MOST_HITS + 1].tolist() if found != without]
    )
    return choices.get(st.selectbox(label, list(choices), None, key=key, placeholder="Choose a category") or "")


@attached
def _has_guarded_ids(data: Interactions) -> bool:
    return any(ids.str.match(FORMULA).any() for ids in (data.user_ids, data.item_ids))


def exact_ids(data: Interactions | None = None, key: str = "exact") -> bool:
    """Asked only where it could matter."""
    if data and not _has_guarded_ids(data):
        return False
    about = "Otherwise an id that starts with +, - or @ gets an apostrophe, so that a spreadsheet does not run it."
    return st.checkbox("Exact ids, for another program", key=key, help=about)


def unwanted_words(words: tuple[str, ...], key: str) -> list[str]:
    about = "Such as your shop's own name. Put commas between several."
    text = st.text_input("Words to keep out of titles", ", ".join(words), 500, key, help=about, width=350)
    return [word.strip() for word in re.split("[,，、]", text) if word.strip()]
