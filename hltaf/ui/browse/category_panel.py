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
from hltaf.tree.doubt import standing_warnings
from hltaf.tree.related import related
from hltaf.ui.browse import evidence
from hltaf.ui.browse.browsing import link
from hltaf.ui.shared import charts, doubts, safe, state, words

MOST_CARDS = 24  # on one page; more are slow to draw
LONGEST_NAME = 200  # characters; beyond lies a description
LABELS = (
    "The five names on a tile are the items that tell most about who likes that category: those with the most mutual "
    "information."
)


def overview(project: Project) -> None:
    """Show the whole catalogue's figures and findings, and how sure the tree is."""
    tree = project.require_tree()
    safe.show(safe.HTML.heading(project.name), cards.figures(tree, ROOT), kind="card", edge=GREY)
    safe.show(f"Categories learned by HLTA-Forest. {tree.basis.grouping()} {LABELS}", kind="note")
    doubts.show(project)
    with st.container(key="findings", gap="xsmall"):
        for n, found in enumerate(findings(tree, project.own_categories)):
            label = f"**{safe.markdown(shorten(found.subject, 80))}** {safe.markdown(shorten(found.rest, 240))}"
            st.button(
                label, key=f"finding-{n}", width="stretch", on_click=state.go_to, args=(found.category, found.item)
            )
    note = " ".join([*cards.left_out(tree), project.credit])
    safe.show(cards.chart(tree, ROOT, charts.SERIES[0]), safe.HTML.box([note], "note quiet"))
    for warning in standing_warnings(tree)[-2:]:
        st.warning(safe.markdown(warning))


def _finding_here(project: Project, category: int) -> None:
    """Repeat a finding on the screen that it leads to."""
    item = st.query_params.get("item")
    for found in findings(project.require_tree(), project.own_categories):
        if found.category == category and found.item in (None, item):
            safe.show(shorten(found.sentence, 320), kind="note")


def summary(project: Project, category: int) -> None:
    """Show a category's label, its figures, why it exists, and what its fans also like."""
    tree = project.require_tree()
    colour = top_colours(tree)[tree.path(category)[0]]
    title, *names = category_names(tree, category)
    safe.show(
        safe.HTML.heading(title),
        safe.HTML.facts([words.level(tree.level_of(category), tree.depth)], *words.badge(tree, category)),
        safe.HTML.box(["Its most telling items (most mutual information):"] if names else [], "note quiet"),
        safe.HTML.lines([shorten(name, LONGEST_NAME) for name in names], "label"),
        cards.figures(tree, category),
        kind="card",
        edge=colour,
    )
    if tree.forest.unplaced[category]:
        shared = "order" if tree.settings.learn_from == "orders" else tree.data.user_word
        st.caption(f"Nothing places these: not their names, and not a {shared} in common with the rest.")
    else:
        evidence.button(tree, category)
    _finding_here(project, category)
    if found := related(tree, category, 3):
        with st.container(key="related", gap=None):
            about = "The figure says how many times more of it they have than people in general."
            safe.show(safe.HTML.bold("Fans of this also like", about))
            for n, (other, lift, _) in enumerate(found):
                link(f"{words.short_title(tree, other)} ({lift:.{1 if lift < 10 else 0}f}×)", f"related-{n}", other)
    safe.show(cards.chart(tree, category, colour))


def child_cards(tree: CategoryTree, category: int, style: Style) -> None:
    """Show a card for each child, with its whole label."""
    children = tree.children(branching(tree, category)).tolist()
    if not children:
        return
    colours = top_colours(tree)
    st.subheader(counted(len(children), "category", "categories") + " inside", anchor=False)
    page = st.pagination(-(-len(children) // MOST_CARDS), key=f"cards-{category}") if len(children) > MOST_CARDS else 1
    with st.grid(min_column_width=270):
        for n, child in enumerate(children[(page - 1) * MOST_CARDS :][:MOST_CARDS]):
            title, *names = (shorten(name, LONGEST_NAME) for name in category_names(tree, child))
            facts = safe.HTML.facts(category_facts(tree, child, style), *words.badge(tree, child))
            with st.container(border=True, gap="xsmall", height="stretch", vertical_alignment="distribute"):
                safe.show(
                    safe.HTML.bold(title), " · ".join(names), facts, kind="card", edge=colours[tree.path(child)[0]]
                )
                st.button("Open", key=f"card-{n}", on_click=state.go_to, args=(child,))
