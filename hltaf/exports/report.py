"""A report to leave behind: one HTML file with no script, made to be printed."""

from pathlib import Path

import numpy as np

from hltaf.business.figures import figures_of
from hltaf.business.findings import findings
from hltaf.display import cards
from hltaf.display.lettering import shorten
from hltaf.display.markup import Html, tag
from hltaf.display.tiles import Style, category_names, sizings, tiles_in
from hltaf.display.tiling import arranged
from hltaf.evaluate.result import BASE_ALONE, Evaluation
from hltaf.phrases import change, percent
from hltaf.project.model import Project
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import PALETTE, top_colours

STYLE = cards.STYLE + Path(__file__).with_name("report.css").read_text("utf-8")
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
    f'<link rel="icon" href="data:,"><style>{STYLE}</style>'
)
WIDTH, HEIGHT = 860, 600  # of the map as it is laid out; it then scales with the page
FONT_SCALE = 0.88  # since the reader's font may be wider than the app's
MOST_CHILDREN, MOST_NAME = 12, 70


def _map(tree: CategoryTree, style: Style) -> Html:
    def size(pixels: float) -> str:
        return f"{100 * pixels / WIDTH:.3f}cqw"

    tiles = (
        tag(
            "a",
            tag("b", "\n".join(label.title), style=f"font-size: {size(FONT_SCALE * label.font)}"),
            tag("i", label.facts),
            "\n".join(label.names),
            href=f"#{tile.id}",
            style="left: {}; top: {}; width: {}; height: {}".format(*map(size, box)) + f"; background: {tile.colour}",
        )
        for tile, box, label in arranged(tiles_in(tree, ROOT, style), WIDTH, HEIGHT)
    )
    return tag("div", *tiles, kind="map", style=f"aspect-ratio: {WIDTH} / {HEIGHT}")


def _table(headings: list[str], rows: list[list[object]]) -> Html:
    head = tag("tr", *(tag("th", heading) for heading in headings))
    return tag("table", head, *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))


def _ranked(tree: CategoryTree, category: int) -> list[int]:
    children, sales = tree.children(category), figures_of(tree)
    values = np.nan_to_num(sales.revenue[children]) if sales and sales.has_money else tree.forest.users[children]
    return list(children[np.lexsort((-values, tree.forest.unplaced[children]))].tolist())


def _children(tree: CategoryTree, top: int) -> Html:
    children, sales = _ranked(tree, top), figures_of(tree)
    if len(children) < 2:
        return Html()
    columns = {"Items": lambda one: f"{tree.shown_sizes[one]:,}"}
    columns[f"{tree.data.user_word.capitalize()}s"] = lambda one: percent(tree.user_share[one])
    if sales and sales.has_money:
        columns["Revenue"] = lambda one: "" if np.isnan(sales.revenue[one]) else sales.money(sales.revenue[one])
    if sales and sales.compared:
        columns["Trend"] = lambda one: "" if np.isnan(sales.trend[one]) else change(sales.trend[one])
    rows: list[list[object]] = []
    for child in children[:MOST_CHILDREN]:
        title, *names = (shorten(name, MOST_NAME) for name in category_names(tree, child))
        about = tag("div", tag("b", title), tag("div", " · ".join(names[:3]), kind="quiet"))
        rows.append([about, *(cell(child) for cell in columns.values())])
    if rest := len(children[MOST_CHILDREN:]):
        rows.append([f"and {rest} more"])
    return _table(["Inside it", *columns], rows)


def _section(tree: CategoryTree, top: int) -> Html:
    colour, (title, *names) = top_colours(tree)[top], category_names(tree, top)
    mixed = [tag("p", "Mixed: its parts have little in common.", kind="quiet")] * tree.is_mixed(top)
    left = tag("div", tag("h3", title), *(tag("div", shorten(name, MOST_NAME)) for name in names), *mixed)
    right = tag("div", cards.figures(tree, top), cards.chart(tree, top, colour))
    inside = tag("div", left, right, kind="pair"), _children(tree, top)
    return tag("section", *inside, id=f"c{top}", kind="top", style=f"border-color: {colour}")


def _evaluation(result: Evaluation) -> Html:
    rows: list[list[object]] = [
        [name, f"{result.row(lists)['diversity']:,}", f"{result.row(lists)['recall']:.1%}"]
        for name, lists in (("The recommender alone", BASE_ALONE), ("With categories", result.shipped))
    ]
    method = (
        f"Some choices were hidden, and lists for {result.users:,} people were scored on finding them. "
        "The figures are for the tree as it is learned, without edits."
    )
    table = _table(["Lists", "Different items shown", "Hidden items found"], rows)
    heading = tag("h2", "What the evaluation found")
    return tag("section", heading, tag("p", result.finding()), table, tag("p", method, kind="quiet"))


def to_report(project: Project) -> bytes:
    tree = project.require_tree()
    style, sales = Style(sizings(tree)[0]), figures_of(tree)
    found = [
        tag("li", tag("a", one.subject, href=f"#c{tree.path(one.category)[0]}"), f" {one.rest}")
        for one in findings(tree, project.own_categories)
    ]
    sized = "revenue" if sales and sales.has_money else f"{tree.data.user_word}s"
    body = [
        tag("h1", project.name),
        tag("div", cards.figures(tree, ROOT), cards.chart(tree, ROOT, PALETTE[0]), kind="pair"),
        *[tag("section", tag("h2", "What stands out"), tag("ul", *found))] * bool(found),
        tag(
            "section",
            tag("h2", "The map"),
            _map(tree, style),
            tag(
                "p",
                f"Size shows {sized}. {tree.grouping()} {tree.chance_warning()}",
                kind="quiet",
            ),
        ),
        tag("h2", "The top categories"),
        *(_section(tree, top) for top in _ranked(tree, ROOT)),
        *map(_evaluation, list(project.evaluations.values())[:1]),
        tag("p", f"Made with hltaf. {project.credit}", kind="quiet"),
    ]
    page = tag("html", tag("head", HEAD, tag("title", project.name)), tag("body", *body), lang="en")
    return f"<!doctype html>\n{page}".encode()
