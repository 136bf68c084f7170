"""The formats by name."""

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
    about: str
    ending: str  # of the file's name
    write: Callable[[Project], bytes]


def _of_tree(write: Callable[[CategoryTree, str, str], bytes]) -> Callable[[Project], bytes]:
    return lambda project: write(project.require_tree(), project.name, project.credit)


FORMATS = {
    "report": Format("Report to print or send", "-report.html", to_report),
    "xlsx": Format("Excel workbook", ".xlsx", to_xlsx),
    "html": Format("Web page to click through", ".html", _of_tree(to_html)),
    "csv": Format("A row per item (CSV)", ".csv", lambda project: csv_bytes(project.require_tree().to_frame())),
    "categories": Format(
        "A row per category (CSV)", "-categories.csv", lambda project: csv_bytes(category_table(project.require_tree()))
    ),
    "json": Format("Nested JSON", ".json", _of_tree(to_json)),
    "graphml": Format("GraphML", ".graphml", _of_tree(to_graphml)),
}


def export(
    tree: CategoryTree | Project, format: str, title: str = "Categories", credit: str = "", *, exact_ids: bool = False
) -> bytes:
    """A project brings its own title and credit, and for the report its evaluation and the shop's own categories."""
    if format not in FORMATS:
        raise HltafError(f"There is no format “{format}”. Choose from: {', '.join(FORMATS)}.")
    project = tree if isinstance(tree, Project) else Project(title, tree.data, tree, credit)
    if format == "csv" and exact_ids:
        return csv_bytes(project.require_tree().to_frame(), exact_ids)
    return FORMATS[format].write(project)
