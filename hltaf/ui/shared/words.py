"""Plain words for the things that the library numbers or abbreviates."""

from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree
from hltaf.tree.titles.wording import MOST_CHARACTERS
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
MIXED_HELP = "Its parts have little in common, by their names or by who chooses them."


def level(number: int, depth: int) -> str:
    kind = (
        "broadest"
        if number == depth
        else "most specific"
        if number == 1
        else "broad"
        if 2 * number > depth
        else "specific"
    )
    return f"Level {number} ({kind})"


def short_title(tree: CategoryTree, category: int, most: int = MOST_CHARACTERS) -> str:
    return shorten(tree.title(category), most)


def choices(tree: CategoryTree, categories: list[int]) -> dict[str, int]:
    """Label -> category, for a select box, whose labels must all differ."""
    found: dict[str, int] = {}
    for category in categories:
        label = f"{short_title(tree, category, 60)} ({counted(int(tree.sizes[category]), 'item')})"
        while label in found:
            label += safe.WORD_JOINER
        found[label] = category
    return found
