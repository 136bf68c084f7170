"""Moving about on the Browse page: search, breadcrumb, and the views of one selection."""

from typing import Any

import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.tree.search import search
from hltaf.ui.browse import treemap
from hltaf.ui.browse.links import top_level_map
from hltaf.ui.shared import charts, safe, state, words

VIEWS = ("Treemap", "Sunburst", "Outline", "Links")
MOST_HITS = 6


def enter(tree: CategoryTree, category: int) -> None:
    """A category with one child would be a click with nothing to choose."""
    while category not in tree.names and len(children := tree.children(category)) == 1:
        category = int(children[0])
    state.go_to(category)


def _leave(tree: CategoryTree, category: int) -> None:
    above = [step for step in tree.path(category)[:-1] if step in tree.names or len(tree.children(step)) > 1]
    state.go_to(above[-1] if above else ROOT)


def link(label: str, key: str, *target: Any, **options: Any) -> None:
    st.button(safe.markdown(label), key=key, type="tertiary", on_click=state.go_to, args=target, **options)


def url_choice(name: str, options: tuple[str, ...], label: str, **more: Any) -> str:
    """A choice that the URL remembers."""
    chosen = next((option for option in options if option.lower() == st.query_params.get(name)), options[0])
    st.session_state[name] = chosen

    def remember() -> None:
        st.query_params[name] = st.session_state[name].lower()

    st.segmented_control(
        label, options, key=name, required=True, on_change=remember, label_visibility="collapsed", **more
    )
    return chosen


def search_box() -> str:
    return st.text_input(
        "Search",
        key="search",
        type="search",
        live=True,
        placeholder="Search items and categories",
        label_visibility="collapsed",
    )


def search_results(tree: CategoryTree, query: str) -> None:
    def jump(category: int, item: str | None) -> None:
        st.session_state["search"] = ""
        state.go_to(category, item)

    hits = search(tree, query, MOST_HITS)
    with st.container(border=True, key="hits", gap=None):
        if not hits:
            st.write("Nothing has that name. Try fewer letters.")
        for n, hit in enumerate(hits):
            path = " › ".join(words.short_title(tree, step, 26) for step in tree.path(hit.category))
            label = f"**{safe.markdown(shorten(hit.text, 80))}** &nbsp; :gray[in {safe.markdown(path)}]"
            st.button(label, key=f"hit-{n}", type="tertiary", on_click=jump, args=(hit.category, hit.item))


def breadcrumb(tree: CategoryTree, category: int) -> None:
    path = [ROOT, *tree.path(category)]
    with st.container(horizontal=True, key="path", gap="xsmall"):
        for n, step in enumerate(path):
            label = words.short_title(tree, step, min(60, 150 // len(path)))
            link(
                label,
                f"path-{n}",
                step,
                disabled=step == category,
                icon=":material/chevron_right:" if n else ":material/home:",
            )


def _clicked(key: str) -> dict[str, Any]:
    points = st.session_state[key]["selection"]["points"]
    return points[0] if points else {}


def picture(tree: CategoryTree, category: int, view: str, by_users: bool) -> None:
    if view == "Outline":
        with st.container(key="outline", height=treemap.HEIGHT, gap=None):
            _outline(tree, ROOT, tree.path(category))
        return
    if view == "Links":
        figure, tops = top_level_map(tree)
        charts.show(
            figure,
            key="links",
            selection_mode="points",
            on_select=lambda: state.go_to(tops[_clicked("links")["point_index"]]) if _clicked("links") else None,
        )
        st.caption(
            "The broadest categories. A solid line joins two that share fans; a dotted one, two whose fans "
            "avoid each other. Click to select."
        )
        return
    # A new key for each click, or Streamlit would take a second click on the same tile for no change.
    key = f"tiles-{category}-{st.session_state.get('tile_clicks', 0)}"

    def follow_click() -> None:
        st.session_state["tile_clicks"] = st.session_state.get("tile_clicks", 0) + 1
        clicked = str(_clicked(key).get("id", ""))
        if clicked == f"c{category}":
            _leave(tree, category)
        elif clicked.startswith("c"):
            enter(tree, tree.check(int(clicked[1:])))
        elif clicked.startswith("i"):
            item = int(clicked[1:])
            state.go_to(int(tree.assignment[0, item]), tree.data.item_ids[item])

    width = treemap.NARROW if "Mobile" in st.context.headers.get("User-Agent", "") else treemap.WIDE
    figure = (treemap.treemap if view == "Treemap" else treemap.sunburst)(tree, category, by_users, width)
    charts.show(figure, key=key, selection_mode="points", on_select=state.guarded(follow_click))
    size = "the number of users" if by_users else "the number of items"
    st.caption(
        f"Size shows {size}, with the smallest enlarged to be legible. Stripes mark mixed categories and items "
        "with few users."
    )


def _outline(tree: CategoryTree, category: int, path: list[int]) -> None:
    indent = "\u2003\u2003" * (tree.depth + 1 - tree.level_of(category))
    for child in tree.children(category)[: treemap.MOST_TILES].tolist():
        label = safe.markdown(words.short_title(tree, child, 70))
        mark = f':color[{"▼" if child in path else "▶"}]{{foreground="{top_colours(tree)[tree.path(child)[0]]}"}}'
        facts = counted(int(tree.shown_sizes[child]), "item") + ", mixed" * tree.is_mixed(child)
        text = f"{safe.WORD_JOINER}{indent}{mark} {f'**{label}**' if child in path else label} :gray[({facts})]"
        st.button(
            text,
            key=f"outline-{child}",
            type="tertiary",
            on_click=state.go_to,
            args=(category if [child] == path[-1:] else child,),
        )
        if child in path:
            _outline(tree, child, path)
