"""A `CategoryTree` as the members of a project file, and back."""

from dataclasses import replace
from typing import Any

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.learning.basis import Basis
from hltaf.learning.model import Forest
from hltaf.learning.names import NameUse
from hltaf.learning.settings import LearnSettings
from hltaf.project import checks
from hltaf.project.archive import Archive
from hltaf.text.meaning.kinds import CERTAIN, OVERRULED, Kinds
from hltaf.tree.categories import CategoryTree, Edit
from hltaf.tree.edits import replay
from hltaf.tree.titles.keeping import Titling
from hltaf.tree.titles.wording import Title


def about(tree: CategoryTree | None) -> dict[str, Any]:
    fields = {name: tree and getattr(tree, name) for name in ("settings", "name_use", "basis")}
    return fields | {"edits": tree.edits if tree else []}


def arrays_of(tree: CategoryTree | None) -> dict[str, np.ndarray | None]:
    if tree is None:
        return {}
    kinds = {"kinds/of_item": tree.kinds.of_item, "kinds/certainty": tree.kinds.certainty} if tree.kinds else {}
    return {f"tree/{name}": array for name, array in tree.learned._asdict().items()} | kinds


def texts_of(tree: CategoryTree | None) -> dict[str, Any]:
    titles = [
        [edits, list(titles), [one.text for one in titles.values()], [n for n, one in titles.items() if one.is_vague]]
        for edits, titles in (tree.all_titlings if tree else ())
    ]
    kinds = tree.kinds.keys if tree and tree.kinds else None
    return {"kinds": kinds, "unsold_kinds": tree.unsold_kinds if tree else {}, "titles": titles}


def _kinds(archive: Archive, keys: Any, items: int) -> Kinds:
    keys = checks.typed(keys, list[str], "kinds")
    of_item = checks.whole_numbers(archive.array("kinds/of_item"), (items,), -1, len(keys), "kinds")
    certainty = checks.whole_numbers(archive.array("kinds/certainty"), (items,), OVERRULED, CERTAIN + 1, "kinds")
    checks.require(not certainty[of_item < 0].any() and all(key.count("/") == 2 for key in keys), "kinds")
    return Kinds(keys, of_item.astype(np.int32), certainty.astype(np.int8))


def _titling(edits: int, categories: list[int], texts: list[str], vague: list[int]) -> Titling:
    is_typed = set(map(type, [edits, *categories, *vague])) == {int} and set(map(type, texts)) <= {str}
    checks.require(is_typed and all(texts), "titles")
    is_vague = set(vague)
    return Titling(edits, {one: Title(text, one in is_vague) for one, text in zip(categories, texts, strict=True)})


def tree_from(archive: Archive, manifest: dict[str, Any], texts: dict[str, Any], data: Interactions) -> CategoryTree:
    """A file from before titles were stored gains them when they are first asked for."""
    forest = checks.checked_forest(
        Forest(*(archive.array(f"tree/{name}") for name in Forest._fields)), *data.matrix.shape
    )
    try:
        tree = CategoryTree(
            data,
            LearnSettings(**manifest["settings"]),
            forest,
            forest,
            name_use=checks.typed(manifest["name_use"], NameUse, "settings"),
            basis=checks.typed(manifest["basis"], Basis, "settings"),
            kinds=None if texts["kinds"] is None else _kinds(archive, texts["kinds"], len(data.item_ids)),
            unsold_kinds=checks.typed(texts["unsold_kinds"], dict[str, str], "kinds"),
        )
        tree = replay(tree, [Edit(*edit) for edit in manifest["edits"]])
    except HltafError as error:
        raise checks.Damaged("settings or edits") from error
    tree = replace(tree, titlings=tuple(_titling(*entry) for entry in texts["titles"]))
    counts = [titling.edits for titling in tree.titlings]
    checks.require(counts == sorted(counts) and all(0 <= count <= len(tree.edits) for count in counts), "titles")
    checks.require(not counts or tree.titles.keys() >= set(np.flatnonzero(tree.sizes).tolist()), "titles")
    checks.require(tree.basis.is_by_kind == bool(tree.kinds), "kinds")
    return tree
