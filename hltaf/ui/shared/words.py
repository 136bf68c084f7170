"""Plain words for the things that the library numbers or abbreviates."""

from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.titles.wording import MOST_CHARACTERS
from hltaf.tree.categories import CategoryTree
from hltaf.tree.strength import is_mixed
from hltaf.ui.shared import safe

BASES = {
    "auto": "Automatic",
    "ease": "Item to item (EASE)",
    "wrmf": "Hidden tastes (WRMF)",
    "bpr": "Pairwise ranking (BPR)",
    "item-knn": "Similar items (item-kNN)",
    "user-knn": "Similar users (user-kNN)",
    "popular": "Most popular",
}
NEEDS_NAME_HELP = (
    "hltaf found nothing to call it that is true of nearly all its items, so its title only gives examples."
)
MIXED_HELP = "Its parts have little in common, by their names or by who chooses them."


def level(number: int, depth: int) -> str:
    """Name a level, as in “Level 1 (most specific)”."""
    if number == depth:
        kind = "broadest"
    elif number == 1:
        kind = "most specific"
    else:
        kind = "broad" if 2 * number > depth else "specific"
    return f"Level {number} ({kind})"


def short_title(tree: CategoryTree, category: int, most: int = MOST_CHARACTERS) -> str:
    """Return a category's title, cut to a width."""
    return shorten(tree.title(category), most)


def badge(tree: CategoryTree, category: int) -> tuple[str, str]:
    """Return what is wrong with a category and why, or two empty texts. Films and bands do well with examples."""
    if is_mixed(tree, category):
        return "mixed", MIXED_HELP
    if tree.needs_name(category) and tree.title_sources.are_goods:
        return "needs a name", NEEDS_NAME_HELP
    return "", ""


def choices(tree: CategoryTree, categories: list[int]) -> dict[str, int]:
    """Return a label for each category, for a select box, whose labels must all differ."""
    found: dict[str, int] = {}
    for category in categories:
        label = f"{short_title(tree, category, 60)} ({counted(int(tree.sizes[category]), 'item')})"
        while label in found:
            label += safe.WORD_JOINER
        found[label] = category
    return found
