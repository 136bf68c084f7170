"""The formats by name."""

from collections.abc import Callable

from hltaf.errors import HltafError
from hltaf.exports.graphml import to_graphml
from hltaf.exports.nested import to_json
from hltaf.exports.page import to_html
from hltaf.exports.tables import category_table
from hltaf.output import csv_bytes
from hltaf.tree.categories import CategoryTree

FORMATS: dict[str, Callable[[CategoryTree, str, str], bytes]] = {
    "csv": lambda tree, title, credit: csv_bytes(tree.to_frame()),
    "categories": lambda tree, title, credit: csv_bytes(category_table(tree)),
    "json": to_json,
    "html": to_html,
    "graphml": to_graphml,
}


def export(
    tree: CategoryTree, format: str, title: str = "Categories", credit: str = "", *, exact_ids: bool = False
) -> bytes:
    if format not in FORMATS:
        raise HltafError(f"There is no format “{format}”. Choose from: {', '.join(FORMATS)}.")
    if format == "csv":
        return csv_bytes(tree.to_frame(), exact_ids)
    return FORMATS[format](tree, title, credit)
