"""The reasons to check a tree before it is used."""

from typing import TYPE_CHECKING

from hltaf.placement.settings import PLACEMENT
from hltaf.reading.advice import thinness

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree


def standing_warnings(tree: "CategoryTree") -> list[str]:
    """Return the reading's warnings that still matter. Thin interactions do no harm where names lead."""
    about_interactions = thinness(tree.data) if tree.basis.names_lead else []
    return [warning for warning in tree.data.report.warnings if warning not in about_interactions]


def chance_warning(tree: "CategoryTree") -> str:
    """Warn if the tree rests on interactions that show nothing, or return ""."""
    if not tree.basis.is_chance:
        return ""
    below = " below your own" if tree.basis.top_from or tree.menu.is_whole else ""
    names_unused = tree.basis.has_words and not tree.settings.uses_names
    return (
        f"The categories{below} are no better than chance: what some {tree.data.user_word}s chose together says "
        "nothing of what the others did. More orders would help, as would "
        f"{'using the names' if names_unused else 'item names that say what things are'}."
    )


def _mostly_needs_names(tree: "CategoryTree") -> bool:
    unnamed_items = sum(tree.sizes[top] for top in tree.departments if tree.needs_name(top))
    return bool(2 * unnamed_items > len(tree.data.item_ids))


def doubt_about(tree: "CategoryTree") -> str:
    """Say why the top level should be checked, or return "" if there is no reason."""
    if tree.menu.estimate is not None:
        if tree.menu.estimate >= PLACEMENT.sure_enough:
            return ""
        return f"The top level is still doubtful: about {tree.menu.estimate:.0%} of the items are in their place."
    if tree.basis.is_unclear:
        return "The top level is doubtful: these names do not fall into clear departments, so yours may well differ."
    if tree.basis.top_from or tree.menu.is_whole:
        return ""
    if tree.basis.names_lead and _mostly_needs_names(tree):
        return "The top level is doubtful: most of the items are in categories that hltaf found no true title for."
    return chance_warning(tree)
