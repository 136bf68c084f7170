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

MOST_SENT = 3000  # options in a list that the browser searches; more make each click slow
MOST_HITS = 50  # of a search on the server
LEAST_HISTORY = 5  # items of a user picked at random, so that there is something to explain


def user(car: CAR) -> str:
    """Let the visitor pick a user who is no guest. Return the one in the URL, or else a good example."""
    data = car.tree.data
    lengths = np.diff(data.matrix.indptr)[data.customers]
    chosen = st.query_params.get("user") or good_example(car)
    offered = data.customers
    if len(offered) > MOST_SENT:
        query = st.text_input("Search users", type="search", live=True, placeholder="Part of an id", width=170)
        offered = (find_users(data, query) if query else offered)[:MOST_HITS]
    key = f"user-{chosen}"

    def pick(user: str) -> None:
        st.query_params["user"] = user

    def surprise() -> None:
        candidates = data.customers[lengths >= min(LEAST_HISTORY, lengths.max())]
        pick(data.user_ids[np.random.default_rng().choice(candidates)])

    options = list(dict.fromkeys([chosen, *data.user_ids[offered]]))
    st.selectbox(
        "User", options, key=key, on_change=lambda: pick(st.session_state[key]), accept_new_options=True, width=240
    )
    st.button("Someone else", icon=":material/shuffle:", on_click=surprise)
    return chosen


def items(
    data: Interactions, label: str, key: str, chosen: Sequence[str], on_change: Callable[[list[str]], None]
) -> None:
    """Let the visitor pick items. `chosen` and what `on_change` gets are ids; one that left the data keeps its name."""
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
        names = {item: remembered.get(item, item) for item in chosen}
        names |= zip(data.item_ids[offered], data.display_names[offered], strict=True)
        ids = {name: item for item, name in names.items()}

        def take() -> None:
            st.session_state[f"{key}-names"] = {ids[name]: name for name in st.session_state[key]}
            on_change([ids[name] for name in st.session_state[key]])

        st.session_state[key] = [names[item] for item in chosen]
        st.multiselect(
            label, list(ids), key=key, on_change=state.guarded(take), placeholder="Type to find items", select_all=False
        )


def _nearest_first(tree: CategoryTree, level: int, near: int) -> np.ndarray:
    """Return a level's categories, those that share most ancestors with `near` first, and then the most used."""
    categories = tree.at_level(level)
    ancestors = categories
    shared = np.zeros(len(categories))
    for step in tree.path(near)[: tree.depth - level + 1][::-1]:
        while len(ancestors) and tree.level_of(ancestors[0]) < tree.level_of(step):
            ancestors = tree.forest.parent[ancestors]
        shared += ancestors == step
    return np.asarray(categories[np.lexsort((-tree.forest.users[categories], -shared))])


def category(tree: CategoryTree, label: str, key: str, level: int, near: int, without: int) -> int | None:
    """Let the visitor pick one of a level's categories. With no search, those closest to `near` come first."""
    query = ""
    if len(tree.at_level(level)) > MOST_HITS:
        query = st.text_input(
            "Find the target", key=f"{key}-query", type="search", live=True, placeholder="An item or category name"
        )
    offered = np.array(find_categories(tree, query, level), int) if query else _nearest_first(tree, level, near)
    shown = offered[tree.shown_sizes[offered] > 0][: MOST_HITS + 1]
    choices = words.choices(tree, [found for found in shown.tolist() if found != without])
    return choices.get(st.selectbox(label, list(choices), None, key=key, placeholder="Choose a category") or "")


@attached
def _has_guarded_ids(data: Interactions) -> bool:
    return any(ids.str.match(FORMULA).any() for ids in (data.user_ids, data.item_ids))


def exact_ids(data: Interactions | None = None, key: str = "exact") -> bool:
    """Ask whether to write ids without a spreadsheet's guard, if the data has any id that would get one."""
    if data and not _has_guarded_ids(data):
        return False
    about = "Otherwise an id that starts with +, - or @ gets an apostrophe, so that a spreadsheet does not run it."
    return st.checkbox("Exact ids, for another program", key=key, help=about)


def unwanted_words(words: tuple[str, ...], key: str) -> list[str]:
    """Ask for the words to keep out of titles, and return them."""
    about = "Such as your shop's own name. Put commas between several."
    text = st.text_input("Words to keep out of titles", ", ".join(words), 500, key, help=about, width=350)
    return [word.strip() for word in re.split("[,，、]", text) if word.strip()]
