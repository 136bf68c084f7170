"""The Browse page's views of one selection."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.learn.settings import THIN_USERS
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.tree.related import related
from hltaf.tree.search import search
from hltaf.ui import charts, safe, state, treemap, words
from hltaf.ui.safe import tag

VIEWS = ("Treemap", "Sunburst", "Outline", "Links")
MOST_ROWS, MOST_CARDS, MOST_HITS = 500, 24, 6


def _enter(tree: CategoryTree, category: int) -> None:
    """A category with one child would be a click with nothing to choose."""
    while category not in tree.names and len(children := tree.children(category)) == 1:
        category = int(children[0])
    state.go_to(category)


def _leave(tree: CategoryTree, category: int) -> None:
    above = [step for step in tree.path(category)[:-1] if step in tree.names or len(tree.children(step)) > 1]
    state.go_to(above[-1] if above else ROOT)


def _link(label: str, key: str, *target: Any, **options: Any) -> None:
    st.button(safe.markdown(label), key=key, type="tertiary", on_click=state.go_to, args=target, **options)


def url_choice(name: str, options: tuple[str, ...], label: str, **more: Any) -> str:
    """A choice that the URL remembers."""
    chosen = next((option for option in options if option.lower() == st.query_params.get(name)), options[0])
    st.session_state[name] = chosen

    def remember() -> None:
        st.query_params[name] = st.session_state[name].lower()

    st.segmented_control(label, options, key=name, required=True, on_change=remember, label_visibility="collapsed", **more)
    return chosen


def search_box() -> str:
    return st.text_input("Search", key="search", type="search", live=True, placeholder="Search items and categories", label_visibility="collapsed")


def search_results(tree: CategoryTree, query: str) -> None:
    def jump(category: int, item: str | None) -> None:
        st.session_state["search"] = ""
        state.go_to(category, item)

    hits = search(tree, query, MOST_HITS)
    with st.container(border=True, key="hits", gap=None):
        if not hits:
            st.write("Nothing has that name. Try fewer letters.")
        for n, hit in enumerate(hits):
            path = " › ".join(words.short_label(tree, step, 26) for step in tree.path(hit.category))
            label = f"**{safe.markdown(safe.shorten(hit.text, 80))}** &nbsp; :gray[in {safe.markdown(path)}]"
            st.button(label, key=f"hit-{n}", type="tertiary", on_click=jump, args=(hit.category, hit.item))


def breadcrumb(tree: CategoryTree, category: int) -> None:
    path = [ROOT, *tree.path(category)]
    with st.container(horizontal=True, key="path", gap="xsmall"):
        for n, step in enumerate(path):
            label = words.short_label(tree, step, min(60, 150 // len(path)))
            _link(label, f"path-{n}", step, disabled=step == category, icon=":material/chevron_right:" if n else ":material/home:")


def _clicked(key: str) -> dict[str, Any]:
    points = st.session_state[key]["selection"]["points"]
    return points[0] if points else {}


def picture(tree: CategoryTree, category: int, view: str, by_users: bool) -> None:
    if view == "Outline":
        with st.container(key="outline", height=treemap.HEIGHT, gap=None):
            _outline(tree, ROOT, tree.path(category))
        return
    if view == "Links":
        figure, tops = charts.top_level_map(tree)
        charts.show(figure, key="links", selection_mode="points", on_select=lambda: state.go_to(tops[_clicked("links")["point_index"]]) if _clicked("links") else None)
        st.caption("The broadest categories. Each line joins two whose fans say most about each other. Click one to select it.")
        return
    # A new key for each click, or Streamlit would take a second click on the same tile for no change.
    key = f"tiles-{category}-{st.session_state.get('tile_clicks', 0)}"

    def follow_click() -> None:
        st.session_state["tile_clicks"] = st.session_state.get("tile_clicks", 0) + 1
        clicked = str(_clicked(key).get("id", ""))
        if clicked == f"c{category}":
            _leave(tree, category)
        elif clicked.startswith("c"):
            _enter(tree, tree.check(int(clicked[1:])))
        elif clicked.startswith("i"):
            item = int(clicked[1:])
            state.go_to(int(tree.assignment[0, item]), tree.data.item_ids[item])

    width = treemap.NARROW if "Mobile" in st.context.headers.get("User-Agent", "") else treemap.WIDE
    figure = (treemap.treemap if view == "Treemap" else treemap.sunburst)(tree, category, by_users, width)
    charts.show(figure, key=key, selection_mode="points", on_select=state.guarded(follow_click))
    size = "the number of users" if by_users else "the number of items"
    st.caption(f"Size shows {size}, with the smallest enlarged to be legible. Stripes mark weak categories and items with few users.")


def _outline(tree: CategoryTree, category: int, path: list[int]) -> None:
    indent = "\u2003\u2003" * (tree.depth + 1 - tree.level_of(category))
    for child in tree.children(category)[: treemap.MOST_TILES].tolist():
        label = safe.markdown(words.short_label(tree, child, 70))
        mark = f':color[{"▼" if child in path else "▶"}]{{foreground="{top_colours(tree)[tree.path(child)[0]]}"}}'
        facts = safe.counted(int(tree.shown_sizes[child]), "item") + ", weak" * (tree.strength_word(child) == "weak")
        text = f"{safe.WORD_JOINER}{indent}{mark} {f'**{label}**' if child in path else label} :gray[({facts})]"
        st.button(text, key=f"outline-{child}", type="tertiary", on_click=state.go_to, args=(category if [child] == path[-1:] else child,))
        if child in path:
            _outline(tree, child, path)


def _card(tree: CategoryTree, category: int, *more: object, heading: str = "") -> None:
    first, *rest = (safe.shorten(name, 200) for name in treemap.category_names(tree, category))
    lines = [tag("div", name) for name in rest] if heading else [" · ".join(rest)]
    safe.show(tag("b", first, kind=heading), *lines, *more, kind="card", style=f"border-color: {top_colours(tree)[tree.path(category)[0]]}")


def _figures(*figures: tuple[str, str, str]) -> safe.Html:
    return tag("div", *(tag("div", tag("b", value), tag("span", label, kind="quiet"), title=about) for value, label, about in figures), kind="figures")


def summary(tree: CategoryTree, category: int, name: str, credit: str) -> None:
    if category == ROOT:
        figures = _figures((f"{np.count_nonzero(~tree.hidden_items):,}", "items", ""), (f"{len(tree.data.user_ids):,}", "users", ""), (str(tree.depth), "levels" if tree.depth > 1 else "level", ""))
        safe.show(tag("b", name, kind="heading"), figures, kind="card", style=f"border-color: {GREY}")
        st.write("Items share a category when **the same people choose them**. No names, tags or descriptions were used.")
        st.write("Each category is shown by its five most typical items, until you give it a name.")
        for warning in tree.data.report.warnings[-2:]:
            st.warning(safe.markdown(warning))
        safe.show(credit, kind="quiet")
        return
    strength = f"{tree.strength_word(category).capitalize()}", f"strength {tree.forest.strength[category]:.2f}", words.STRENGTH_HELP
    figures = _figures((f"{tree.shown_sizes[category]:,}", "items", ""), (safe.percent(tree.user_share[category]), "of users", "The users who have any of its items"), strength)
    _card(tree, category, figures, tag("div", words.level(tree.level_of(category), tree.depth), kind="quiet"), heading="heading")
    if tree.forest.unplaced[category]:
        st.caption("These share no user with the rest of the catalogue, so there is nothing to place them by.")
    elif tree.strength_word(category) == "weak":
        st.caption("Few people choose several of its parts, so do not read much into this grouping.")
    if found := related(tree, category, 4):
        with st.container(key="related", gap=None):
            st.markdown("**Fans of this also like**", help="The figure says how many times more of it they have than people in general.")
            st.space("small")
            for n, (other, lift) in enumerate(found):
                _link(f"{words.short_label(tree, other)} ({lift:.{1 if lift < 10 else 0}f}×)", f"related-{n}", other)


def child_cards(tree: CategoryTree, category: int) -> None:
    children = tree.children(category).tolist()
    if not children:
        return
    st.subheader(safe.counted(len(children), "category", "categories") + " inside", anchor=False)
    page = st.pagination(-(-len(children) // MOST_CARDS), key=f"cards-{category}") if len(children) > MOST_CARDS else 1
    with st.grid(min_column_width=270):
        for n, child in enumerate(children[(page - 1) * MOST_CARDS :][:MOST_CARDS]):
            with st.container(border=True, gap="xsmall", height="stretch", vertical_alignment="distribute"):
                weak = [tag("span", "weak", kind="badge weak", title=words.STRENGTH_HELP)] * (tree.strength_word(child) == "weak")
                _card(tree, child, tag("div", treemap.category_facts(tree, child), *weak, kind="quiet"))
                st.button("Open", key=f"card-{n}", on_click=_enter, args=(tree, child))


def item_table(tree: CategoryTree, category: int) -> None:
    data, items = tree.data, tree.items_of(category)
    st.subheader(safe.counted(len(items), "item"), anchor=False)
    found = np.asarray(data.item_ids[items] == st.query_params["item"]) if "item" in st.query_params else np.zeros(len(items), bool)
    order = np.lexsort((-data.item_users[items], ~found))[:MOST_ROWS]
    shown = items[order]
    notes = np.where(tree.thin_items[shown], f"Few users (under {THIN_USERS}): its place is a guess", "")
    table = pd.DataFrame({"Item": data.display_names[shown], "Users": data.item_users[shown], "Note": np.where(found[order], np.char.add("Selected. ", notes), notes)})
    users = st.column_config.ProgressColumn(format="localized", max_value=int(table["Users"].max()))
    st.dataframe(table, hide_index=True, column_config={"Users": users})
    if len(items) > MOST_ROWS:
        st.caption(f"The {MOST_ROWS} most popular are shown. Go deeper, search or export for the rest.")
    if category != ROOT and (deeper := st.expander("The model behind this category", key="model", on_change="rerun")).open:
        deeper.caption(
            f"The category is a hidden switch, on for {safe.percent(tree.forest.prior[category])} of users. Its five names are the items "
            "that say most about the switch (mutual information, in nats); items with few users name it only for want of others."
        )
        model = tree.item_table(category, MOST_ROWS).assign(name=data.display_names[items[:MOST_ROWS]])
        labels = {"name": "Item", "users": "Users", "p_on": "P(item | on)", "p_off": "P(item | off)", "mutual_information": "Mutual information"}
        formats = {label: st.column_config.NumberColumn(format="%.4f") for label in list(labels.values())[2:]}
        deeper.dataframe(model[list(labels)].rename(columns=labels), hide_index=True, column_config=formats)
