"""The formats that a tree can be exported in, by name."""

from collections.abc import Callable
from typing import NamedTuple

from hltaf.errors import HltafError
from hltaf.exports.graphml import to_graphml
from hltaf.exports.nested import to_json
from hltaf.exports.page import to_html
from hltaf.exports.report import to_report
from hltaf.exports.tables import category_table
from hltaf.exports.workbook import to_xlsx
from hltaf.output import csv_bytes
from hltaf.project.model import Project
from hltaf.tree.categories import CategoryTree


class Format(NamedTuple):
    """One format: what the app calls it, how its files are named, and what writes it."""

    about: str
    ending: str  # of the file's name
    write: Callable[[Project], bytes]


def _of_tree(write: Callable[[CategoryTree, str, str], bytes]) -> Callable[[Project], bytes]:
    """Adapt a writer that takes a tree, a title and a credit to one that takes a project."""
    return lambda project: write(project.require_tree(), project.name, project.credit)


def _items_csv(project: Project, exact_ids: bool = False) -> bytes:
    return csv_bytes(project.require_tree().to_frame(), exact_ids)


def _categories_csv(project: Project) -> bytes:
    return csv_bytes(category_table(project.require_tree()))


FORMATS = {
    "report": Format("Report to print or send", "-report.html", to_report),
    "xlsx": Format("Excel workbook", ".xlsx", to_xlsx),
    "html": Format("Web page to click through", ".html", _of_tree(to_html)),
    "csv": Format("A row per item (CSV)", ".csv", _items_csv),
    "categories": Format("A row per category (CSV)", "-categories.csv", _categories_csv),
    "json": Format("Nested JSON", ".json", _of_tree(to_json)),
    "graphml": Format("GraphML", ".graphml", _of_tree(to_graphml)),
}


def export(
    tree: CategoryTree | Project, format: str, title: str = "Categories", credit: str = "", *, exact_ids: bool = False
) -> bytes:
    """Write a tree as a file for other programs or for people. No format holds a user id.

    Args:
        tree: The tree, or a project that has one. A project brings its own title and credit, and for the report its
            evaluation and the shop's own categories.
        format: "report", "xlsx", "html", "csv", "categories", "json" or "graphml".
        title: The heading or name that the file gets.
        credit: A line that says where the data came from.
        exact_ids: For "csv", whether to write ids such as +4412 without the apostrophe that protects a spreadsheet.

    Returns:
        The file's bytes.

    Example:
        >>> Path("tree.html").write_bytes(hltaf.export(tree, "html", title="Films"))
    """
    if format not in FORMATS:
        raise HltafError(f"There is no format “{format}”. Choose from: {', '.join(FORMATS)}.")
    project = tree if isinstance(tree, Project) else Project(title, tree.data, tree, credit)
    if format == "csv" and exact_ids:
        return _items_csv(project, exact_ids)
    return FORMATS[format].write(project)
