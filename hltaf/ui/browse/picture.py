"""The selected category has four views: treemap, sunburst, outline and links."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from hltaf.business.figures import figures_of
from hltaf.display.tiles import ITEMS, MORE, MOST_TILES, REVENUE, USERS, Style, branching, sizings
from hltaf.phrases import counted
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import TREND_BANDS, top_colours
from hltaf.tree.strength import is_mixed
from hltaf.ui.browse import treemap
from hltaf.ui.browse.browsing import leave, url_choice, url_value
from hltaf.ui.browse.links import top_level_map
from hltaf.ui.shared import charts, safe, screen, state, words

VIEWS = ("Treemap", "Sunburst", "Outline", "Links")
SHARE = 2 / 3  # of the page's width
COLOURINGS = ("Category", "Trend")


def _clicked(key: str) -> dict[str, Any]:
    """Return the point that was clicked in a chart, or an empty dict."""
    points = st.session_state[key]["selection"]["points"]
    return points[0] if points else {}


def _has_trend(tree: CategoryTree) -> bool:
    return bool((sales := figures_of(tree)) and sales.compared)


def style_of(tree: CategoryTree) -> Style:
    """Return what the URL asks the map to be sized and coloured by."""
    return Style(url_value("size", sizings(tree)), _has_trend(tree) and url_value("colour", COLOURINGS) == "Trend")


def show(tree: CategoryTree, category: int, view: str) -> None:
    """Draw the category in one of VIEWS."""
    if view == "Outline":
        with st.container(key="outline", height=treemap.HEIGHT, gap=None):
            _outline(tree, ROOT, tree.path(category))
    elif view == "Links":
        _links(tree)
    else:
        _tiles(tree, category, view)


def _links(tree: CategoryTree) -> None:
    figure, tops = top_level_map(tree, screen.column_width(SHARE))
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


def _tiles(tree: CategoryTree, category: int, view: str) -> None:
    """Draw the treemap or the sunburst, and follow a click on it."""
    # A new key for each click, or Streamlit would take a second click on the same tile for no change.
    key = f"tiles-{category}-{st.session_state.get('tile_clicks', 0)}"
    skip = state.number("skip") or 0
    width = screen.column_width(SHARE)
    figure = (treemap.treemap if view == "Treemap" else treemap.sunburst)(tree, category, style_of(tree), width, skip)
    shown = figure.data[0].parents.count(f"c{category}") - 1

    def follow_click() -> None:
        st.session_state["tile_clicks"] = st.session_state.get("tile_clicks", 0) + 1
        clicked = str(_clicked(key).get("id", ""))
        if clicked == f"c{category}":
            if skip:
                state.go_to(category)
            else:
                leave(tree, category)
        elif clicked == f"{MORE}-c{category}":
            st.query_params["skip"] = str(skip + shown)
        elif clicked.startswith(("c", MORE)):
            state.go_to(tree.check(int(clicked.rpartition("c")[2])))
        elif clicked.startswith("i"):
            item = int(clicked[1:])
            holder = int(tree.assignment[0, item])
            state.go_to(category if branching(tree, category) == holder else holder, tree.data.item_ids[item])

    charts.show(figure, key=key, width=width, selection_mode="points", on_select=state.guarded(follow_click))
    _legend(tree, figure.data[0])


def _legend(tree: CategoryTree, drawn: go.Treemap | go.Sunburst) -> None:
    """Draw the choices of size and colour, and explain the marks that the figure has."""
    names = {REVENUE: "Revenue", USERS: tree.data.crowd_word.capitalize(), ITEMS: "Items"}
    choices = {"size": sizings(tree)} | ({"colour": list(COLOURINGS)} if _has_trend(tree) else {})
    with st.container(horizontal=True, key="legend"):
        for name, options in choices.items():
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
                st.caption(label := f"{name.capitalize()} by", width="content")
                url_choice(name, options, label, format_func=(dict(zip(options, options, strict=True)) | names).get)
    if (sales := figures_of(tree)) and style_of(tree).by_trend:
        safe.show(safe.HTML.legend([(name, colour) for _, colour, name in TREND_BANDS], sales.trend_words))
    marks = {
        "The grey “more” is not always to scale.": any(tile.startswith(MORE) for tile in drawn.ids),
        "Stripes mark mixed categories and guessed places.": any(drawn.marker.pattern.shape),
    }
    if any(marks.values()):
        st.caption(" ".join(text for text, is_drawn in marks.items() if is_drawn))


def _outline(tree: CategoryTree, category: int, path: list[int]) -> None:
    """Draw a button for each child, and under one on the path its own children."""
    indent = "\u2003\u2003" * (tree.depth + 1 - tree.level_of(category))
    for child in tree.children(category)[:MOST_TILES].tolist():
        label = safe.markdown(words.short_title(tree, child, 70))
        mark = f':color[{"▼" if child in path else "▶"}]{{foreground="{top_colours(tree)[tree.path(child)[0]]}"}}'
        facts = counted(int(tree.shown_sizes[child]), "item") + (", mixed" if is_mixed(tree, child) else "")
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
