"""Names for many categories at once: from the caller's own function, or from an edited table."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hltaf.errors import HltafError
from hltaf.progress import Progress, silent
from hltaf.reading.reader import read_table
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree

BRIEF_ITEMS = 30
AS_DOWNLOADED = "title_as_downloaded"  # a column that shows which titles the user changed


class Brief(NamedTuple):
    """What a naming function is told of one category."""

    category: int
    level: int
    title: str  # hltaf's own
    parent: str  # its title, as just chosen; "" at the top
    siblings: list[str]
    items: list[str]  # up to 30 names, the most typical first
    size: int


Namer = Callable[[Brief], str | None]


def name_categories(tree: CategoryTree, namer: Namer, *, progress: Progress = silent) -> CategoryTree:
    """Ask `namer` for each category that has no name yet, from the top down. None keeps hltaf's title."""
    names: dict[int, str] = {}

    def title(category: int) -> str:
        return "" if category == ROOT else names.get(category) or tree.title(category)

    asked = [c for level in range(tree.depth, 0, -1) for c in tree.at_level(level).tolist() if c not in tree.names]
    for done, category in enumerate(asked):
        progress(done / len(asked), "naming")
        if not tree.forest.unplaced[category]:
            parent, items = int(tree.forest.parent[category]), tree.representatives(category, BRIEF_ITEMS)
            siblings = [title(other) for other in tree.children(parent).tolist() if other != category]
            level, size = tree.level_of(category), int(tree.sizes[category])
            if name := namer(Brief(category, level, title(category), title(parent), siblings, items, size)):
                names[category] = name
    return edits.apply(tree, edits.name_all(names)) if names else tree


def read_titles(tree: CategoryTree, source: Any) -> CategoryTree:
    """Take the changed titles of a table with the columns `category` and `title`. An empty one removes a name."""
    table = read_table(source, ["category", "title"], ["level", "parent", AS_DOWNLOADED])
    table = table[table["category"] != ""]
    numbers = table["category"].str.fullmatch(r"[0-9]{1,9}")
    if not numbers.all():
        raise HltafError(f"“{table['category'][~numbers].iloc[0]}” is no category number. Leave that column as it was.")
    categories = table["category"].astype(int).to_numpy()
    known = categories < len(tree.sizes)
    for name, actual in (("level", tree.forest.level), ("parent", tree.forest.parent)):
        if name in table:
            known &= table[name].to_numpy() == actual[categories * known].astype(str)
    if len(known) and known.mean() < 0.8:  # a few may have been moved since the download
        raise HltafError("This table is of another tree, so nothing was renamed. Download this tree's, and edit that.")
    earlier = [titling.titles for titling in tree.all_titlings]
    changed = {}
    for category, title, before in zip(
        categories.tolist(), table["title"], table.get(AS_DOWNLOADED, [None] * len(table)), strict=True
    ):
        # Without that column, any title that hltaf has given the category may be the one that was downloaded.
        untouched = (
            [before] if before is not None else [titles[category].text for titles in earlier if category in titles]
        )
        is_live = category < len(tree.sizes) and tree.sizes[category]
        if any(title.split() == text.split() for text in untouched) and (
            before is not None or category not in tree.names
        ):
            continue
        if not is_live and (before is not None or category >= len(tree.sizes)):
            tree.check(category)
        if is_live and (title.split() != tree.title(category).split() if title else category in tree.names):
            changed[category] = title
    return edits.apply(tree, edits.name_all(changed)) if changed else tree
