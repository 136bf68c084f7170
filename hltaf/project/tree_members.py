"""A `CategoryTree` as the members of a project file, and back."""

from dataclasses import replace
from typing import Any

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.learning.model import Forest
from hltaf.learning.settings import LearnSettings
from hltaf.project import checks
from hltaf.project.archive import Archive
from hltaf.titles.wording import Title
from hltaf.tree.basis import Basis
from hltaf.tree.categories import ROOT, CategoryTree, Edit, Titling
from hltaf.tree.edits import replay
from hltaf.tree.lesson import FITS_NOWHERE
from hltaf.tree.menu import Menu


def about(tree: CategoryTree | None) -> dict[str, Any]:
    """Return a tree's part of project.json."""
    if tree is None:
        return {"settings": None, "basis": None, "edits": []}
    return {"settings": tree.settings, "basis": tree.basis, "edits": tree.edits, "taught": bool(tree.menu.departments)}


def arrays_of(tree: CategoryTree | None, folder: str = "tree") -> dict[str, np.ndarray | None]:
    """Return the arrays of a tree as it was learned. The edits are replayed on those."""
    return {f"{folder}/{name}": array for name, array in tree.learned._asdict().items()} if tree else {}


def texts_of(tree: CategoryTree | None) -> dict[str, Any]:
    """Return a tree's part of texts.json."""
    if tree is None:
        return {}
    titles = [
        [edits, list(titles), [one.text for one in titles.values()], [n for n, one in titles.items() if one.is_vague]]
        for edits, titles in tree.all_titlings
    ]
    return {
        "titles": titles,
        "menu": tree.menu,
        "unsold_beside": tree.unsold_beside,
        "poor_examples": tree.poor_examples,
    }


def _titling(edits: int, categories: list[int], texts: list[str], vague: list[int]) -> Titling:
    is_typed = set(map(type, [edits, *categories, *vague])) == {int} and set(map(type, texts)) <= {str}
    checks.require(is_typed and all(texts), "titles")
    is_vague = set(vague)
    return Titling(edits, {one: Title(text, one in is_vague) for one, text in zip(categories, texts, strict=True)})


def _checked_menu(value: Any, forest: Forest) -> Menu:
    menu: Menu = checks.typed(value, Menu, "menu")
    tops = {ROOT, *np.flatnonzero(forest.parent == ROOT).tolist()}
    count = len(menu.departments)
    checks.require(all(menu.departments) and len(set(menu.departments)) == len(menu.categories) == count, "menu")
    checks.require(tops >= set(menu.categories) and set(menu.departments) >= set(menu.answers.values()), "menu")
    if menu.start:
        checks.whole_numbers(np.array(menu.start), forest.item_parent.shape, FITS_NOWHERE, count, "menu")
    return menu


def tree_from(
    archive: Archive, manifest: dict[str, Any], texts: dict[str, Any], data: Interactions, folder: str = "tree"
) -> CategoryTree:
    """Read and check a tree. One from before titles were stored gains them when they are first asked for."""
    arrays = (archive.array(f"{folder}/{name}") for name in Forest._fields)
    forest = checks.checked_forest(Forest(*arrays), *data.matrix.shape)
    try:
        tree = CategoryTree(
            data,
            LearnSettings(**manifest["settings"]),
            forest,
            forest,
            basis=checks.typed(manifest["basis"], Basis, "settings"),
            menu=_checked_menu(texts["menu"], forest),
            unsold_beside=checks.typed(texts["unsold_beside"], dict[str, str], "unsold items"),
            poor_examples=tuple(checks.typed(texts["poor_examples"], list[str], "labels")),
        )
        tree = replay(tree, [Edit(*edit) for edit in manifest["edits"]])
    except HltafError as error:
        raise checks.Damaged("settings or edits") from error
    tree = replace(tree, titlings=tuple(_titling(*entry) for entry in texts["titles"]))
    counts = [titling.edits for titling in tree.titlings]
    checks.require(counts == sorted(counts) and all(0 <= count <= len(tree.edits) for count in counts), "titles")
    checks.require(not counts or tree.titles.keys() >= set(np.flatnonzero(tree.sizes).tolist()), "titles")
    return tree
