"""What the Browse page says about the selected category and its children."""

import streamlit as st

from hltaf.business.findings import findings
from hltaf.display import cards
from hltaf.display.lettering import shorten
from hltaf.display.tiles import Style, branching, category_facts, category_names
from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.tree.related import related
from hltaf.ui.browse.browsing import link
from hltaf.ui.shared import charts, safe, state, words

MOST_CARDS = 24


def overview(project: Project) -> None:
    tree = project.require_tree()
    safe.show(safe.HTML.heading(project.name), cards.figures(tree, ROOT), kind="card", edge=GREY)
    with st.container(key="findings", gap="xsmall"):
        for n, found in enumerate(findings(tree, project.own_categories)):
            label = f"**{safe.markdown(shorten(found.subject, 80))}** {safe.markdown(shorten(found.rest, 240))}"
            st.button(
                label, key=f"finding-{n}", width="stretch", on_click=state.go_to, args=(found.category, found.item)
            )
    note = " ".join([*cards.left_out(tree), tree.grouping(), project.credit])
    safe.show(cards.chart(tree, ROOT, charts.SERIES[0]), safe.HTML.box([note], "note quiet"))
    for warning in filter(None, [tree.chance_warning(), *tree.warnings()[-2:]]):
        st.warning(safe.markdown(warning))


def summary(tree: CategoryTree, category: int) -> None:
    colour, (title, *names) = top_colours(tree)[tree.path(category)[0]], category_names(tree, category)
    safe.show(
        safe.HTML.heading(title),
        safe.HTML.lines([shorten(name, 200) for name in names], "label"),
        cards.figures(tree, category),
        cards.chart(tree, category, colour),
        safe.HTML.box([words.level(tree.level_of(category), tree.depth)], "axis quiet"),
        kind="card",
        edge=colour,
    )
    if tree.forest.unplaced[category]:
        shared = "order" if tree.settings.learn_from == "orders" else tree.data.user_word
        st.caption(f"These share no {shared} with the rest, and their names do not place them.")
    elif tree.is_mixed(category):
        st.caption(f"**Mixed.** {words.MIXED_HELP}")
    if found := related(tree, category, 3):
        with st.container(key="related", gap=None):
            about = "The figure says how many times more of it they have than people in general."
            safe.show(safe.HTML.bold("Fans of this also like", about))
            for n, (other, lift, _) in enumerate(found):
                link(f"{words.short_title(tree, other)} ({lift:.{1 if lift < 10 else 0}f}×)", f"related-{n}", other)


def child_cards(tree: CategoryTree, category: int, style: Style) -> None:
    children, colours = tree.children(branching(tree, category)).tolist(), top_colours(tree)
    if not children:
        return
    st.subheader(counted(len(children), "category", "categories") + " inside", anchor=False)
    page = st.pagination(-(-len(children) // MOST_CARDS), key=f"cards-{category}") if len(children) > MOST_CARDS else 1
    with st.grid(min_column_width=270):
        for n, child in enumerate(children[(page - 1) * MOST_CARDS :][:MOST_CARDS]):
            title, *names = (shorten(name, 200) for name in category_names(tree, child))
            facts = safe.HTML.facts(
                category_facts(tree, child, style), words.MIXED_HELP if tree.is_mixed(child) else ""
            )
            with st.container(border=True, gap="xsmall", height="stretch", vertical_alignment="distribute"):
                edge = colours[tree.path(child)[0]]
                safe.show(safe.HTML.bold(title), " · ".join(names), facts, kind="card", edge=edge)
                st.button("Open", key=f"card-{n}", on_click=state.go_to, args=(child,))
