"""Many categories are named at once here: by the caller's own function, or from an edited table."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from hltaf.errors import HltafError
from hltaf.progress import Progress, silent
from hltaf.reading.reader import read_table
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree

BRIEF_ITEMS = 30  # enough to show what a broad category holds, and short enough for a prompt
LEAST_SAME_PLACE = 0.8  # of a table's categories; a few may have been moved since it was downloaded
AS_DOWNLOADED = "title_as_downloaded"  # a column that shows which titles the user changed


class Brief(NamedTuple):
    """Holds what a naming function is told of one category."""

    category: int
    level: int
    title: str  # hltaf's own
    parent: str  # its title, as just chosen; "" at the top
    siblings: list[str]
    items: list[str]  # up to 30 names, the most typical first
    size: int


Namer = Callable[[Brief], str | None]


def name_categories(tree: CategoryTree, namer: Namer, *, progress: Progress = silent) -> CategoryTree:
    """Have a function of yours name each category that has no name yet, from the top down.

    Args:
        tree: The tree, which stays as it is.
        namer: Takes a `Brief` and returns a name, or None to keep hltaf's title.
        progress: Called with the fraction done and the stage.

    Returns:
        A new tree, in which the names are one edit.

    Example:
        >>> named = hltaf.name_categories(tree, lambda brief: None if brief.parent else brief.title.upper())
    """
    names: dict[int, str] = {}

    def title(category: int) -> str:
        return "" if category == ROOT else names.get(category) or tree.title(category)

    asked = [c for level in range(tree.depth, 0, -1) for c in tree.at_level(level).tolist() if c not in tree.names]
    for done, category in enumerate(asked):
        progress(done / len(asked), "naming")
        if not tree.forest.unplaced[category]:
            parent = int(tree.forest.parent[category])
            items = tree.representatives(category, BRIEF_ITEMS)
            siblings = [title(other) for other in tree.children(parent).tolist() if other != category]
            level = tree.level_of(category)
            size = int(tree.sizes[category])
            if name := namer(Brief(category, level, title(category), title(parent), siblings, items, size)):
                names[category] = name
    return edits.apply(tree, edits.name_all(names)) if names else tree


def _read_categories(tree: CategoryTree, table: pd.DataFrame) -> list[int]:
    """Return the table's category numbers, after checking that it is a table of this tree."""
    is_number = table["category"].str.fullmatch(r"[0-9]{1,9}")
    if not is_number.all():
        wrong = table["category"][~is_number].iloc[0]
        raise HltafError(f"“{wrong}” is no category number. Leave that column as it was.")
    categories = table["category"].astype(int).to_numpy()
    known = categories < len(tree.sizes)
    for name, actual in (("level", tree.forest.level), ("parent", tree.forest.parent)):
        if name in table:
            known &= table[name].to_numpy() == actual[categories * known].astype(str)
    if len(known) and known.mean() < LEAST_SAME_PLACE:
        raise HltafError("This table is of another tree, so nothing was renamed. Download this tree's, and edit that.")
    return list(categories.tolist())


def _is_untouched(tree: CategoryTree, category: int, title: str, downloaded: str | None) -> bool:
    """Tell whether a title in the table is still the one that was downloaded."""
    if downloaded is not None:
        return title.split() == downloaded.split()
    # Without that column, any title that hltaf has given the category may be the one that was downloaded.
    earlier = (titling.titles[category].text for titling in tree.all_titlings if category in titling.titles)
    return category not in tree.names and any(title.split() == text.split() for text in earlier)


def read_titles(tree: CategoryTree, source: Any) -> CategoryTree:
    """Take over the titles that were changed in a table of the categories.

    Args:
        tree: The tree, which stays as it is.
        source: A file or DataFrame with the columns `category` and `title`, such as an edited export of
            "categories". An empty title removes a name.

    Returns:
        A new tree, in which the changes are one edit.

    Example:
        >>> named = hltaf.read_titles(tree, pd.DataFrame({"category": [0], "title": ["Favourites"]}))
        >>> named.title(0)
        'Favourites'
    """
    table = read_table(source, ["category", "title"], ["level", "parent", AS_DOWNLOADED])
    table = table[table["category"] != ""]
    as_downloaded = table.get(AS_DOWNLOADED, [None] * len(table))
    changed = {}
    for category, title, downloaded in zip(_read_categories(tree, table), table["title"], as_downloaded, strict=True):
        if _is_untouched(tree, category, title, downloaded):
            continue
        exists = category < len(tree.sizes)
        if exists and tree.sizes[category]:
            differs = title.split() != tree.title(category).split() if title else category in tree.names
            if differs:
                changed[category] = title
        elif downloaded is not None or not exists:
            tree.check(category)  # raises the error that says why it cannot be named
    return edits.apply(tree, edits.name_all(changed)) if changed else tree
