"""A report to leave behind: one HTML file with no script, made to be printed."""

from typing import NamedTuple

import numpy as np

from hltaf.business.figures import figures_of
from hltaf.business.findings import findings
from hltaf.display import cards
from hltaf.display.lettering import shorten
from hltaf.display.markup import render
from hltaf.display.tiles import REVENUE, Style, category_names, sizings, tiles_in
from hltaf.display.tiling import to_scale
from hltaf.evaluate.rows import BASE_ALONE
from hltaf.phrases import change, percent
from hltaf.project.model import Project
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import PALETTE, top_colours
from hltaf.tree.doubt import chance_warning, doubt_about
from hltaf.tree.strength import is_mixed

# The map's size in pixels as it is laid out. It then scales with the page.
WIDTH = 860
HEIGHT = 600
MOST_CHILDREN = 12  # rows of a section, so that one fits a printed page
MOST_NAME = 70  # letters, which is one line of a table
MOST_EXAMPLES = 3  # in a row


class Part(NamedTuple):
    """One row of a section's table: a subcategory, or all those that got no row of their own."""

    title: str
    examples: list[str]
    cells: dict[str, str]


class Section(NamedTuple):
    """What the report says of one top category."""

    category: int
    colour: str
    examples: list[str]
    figures: str
    chart: str
    parts: list[Part]
    is_mixed: bool


def _ranked(tree: CategoryTree, category: int) -> list[int]:
    """Return a category's children by revenue, or without money by users. Unplaced is last."""
    children = tree.children(category)
    sales = figures_of(tree)
    values = np.nan_to_num(sales.revenue[children]) if sales and sales.has_money else tree.forest.users[children]
    return list(children[np.lexsort((-values, tree.forest.unplaced[children]))].tolist())


def _names(tree: CategoryTree, category: int) -> list[str]:
    """Return a category's title and then its examples, each cut to fit a row."""
    return [shorten(name, MOST_NAME) for name in category_names(tree, category)]


def _part(tree: CategoryTree, categories: list[int]) -> Part:
    """Make the row of one category or of several. That of several has only the figures that add up."""
    first, *others = categories
    sales = figures_of(tree)
    cells = {"Items": f"{tree.shown_sizes[categories].sum():,}"}
    cells[tree.data.crowd_word.capitalize()] = "" if others else percent(tree.user_share[first])
    if sales and sales.has_money:
        revenue = sales.revenue[categories]
        cells["Revenue"] = "" if np.isnan(revenue).all() else sales.money(np.nansum(revenue))
    if sales and sales.compared:
        cells["Trend"] = "" if others or np.isnan(sales.trend[first]) else change(sales.trend[first])
    title, *examples = [f"and {len(categories)} more"] if others else _names(tree, first)
    return Part(title, examples[:MOST_EXAMPLES], cells)


def _section(tree: CategoryTree, top: int) -> Section:
    colour = top_colours(tree)[top]
    children = _ranked(tree, top)
    groups = [*([child] for child in children[:MOST_CHILDREN]), children[MOST_CHILDREN:]]
    parts = [_part(tree, group) for group in groups if group and len(children) > 1]
    examples = _names(tree, top)[1:]
    chart = cards.chart(tree, top, colour)
    return Section(top, colour, examples, cards.figures(tree, top), chart, parts, is_mixed(tree, top))


def to_report(project: Project) -> bytes:
    """Write the report: the map, the findings, a section for each top category, and any evaluation."""
    tree = project.require_tree()
    style = Style(sizings(tree)[0])
    tiles = tiles_in(tree, ROOT, style)
    return render(
        "report.html",
        project=project,
        tree=tree,
        doubt=doubt_about(tree) or chance_warning(tree),
        figures=cards.figures(tree, ROOT),
        chart=cards.chart(tree, ROOT, PALETTE[0]),
        left_out=cards.left_out(tree),
        findings=findings(tree, project.own_categories),
        width=WIDTH,
        height=HEIGHT,
        tiles=to_scale(tiles, WIDTH, HEIGHT),
        undrawn=[tile.names[0] for tile in tiles.first if not tile.has_area],
        sized_by="revenue" if style.size == REVENUE else f"number of {tree.data.crowd_word}",
        sections=[_section(tree, top) for top in _ranked(tree, ROOT)],
        evaluation=next(iter(project.evaluations.values()), None),
        base_alone=BASE_ALONE,
    ).encode()
