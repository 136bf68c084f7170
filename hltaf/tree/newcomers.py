"""Where an update's new items go in a tree that is grouped by kind, or by the shop's own departments."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.catalogue import DEPARTMENT as OWN_DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.meaning.kinds import Kinds, kinds_from, kinds_of_more
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.editor import MOST_TOP_CATEGORIES
from hltaf.tree.homes import DEPARTMENT, KIND, kin_of, shelves_for, twins_of
from hltaf.tree.titles.wording import is_a_rest

FEWEST_FOR_A_TOP = 2  # new items of a department that the shop lacked; fewer join the other products


class Settled(NamedTuple):
    home: np.ndarray  # (new items,) a level-1 category, or -1
    made: list[Edit]  # categories for the kinds and departments that the tree lacked


def kinds_with(tree: CategoryTree, data: Interactions, is_new: np.ndarray, embed: Embedder | None) -> Kinds | None:
    """For all of `data`'s items. The old ones keep theirs."""
    if not tree.kinds:
        return None
    keys, certainty = np.full(len(is_new), "", object), np.zeros(len(is_new), np.int8)
    keys[~is_new], certainty[~is_new] = tree.kinds.key_of_item(), tree.kinds.certainty
    if is_new.any():
        more = kinds_of_more(tree.data.products.names, data.products.names[data.products.of_item[is_new]], embed)
        keys[is_new], certainty[is_new] = more.key_of_item(), more.certainty
    return kinds_from(keys, certainty)


def _top_for(tree: CategoryTree, key: str, count: int) -> int:
    """The top category that is the key's department; one that is a single other kind will not do."""
    assert tree.kinds
    kin, tops = kin_of(tree, key, DEPARTMENT), tree.children(ROOT, with_hidden=True).tolist()
    kinds = pd.Series(tree.kinds.of_item[kin]).groupby(tree.assignment[-1, kin]).nunique()
    if len(kinds) and kinds.max() > 1:
        return int(kinds.idxmax())
    rest = [top for top in tops if is_a_rest(tree.own_title(top), tree.title_sources.language)]
    is_full = len(tops) >= tree.settings.most_top_categories
    return rest[-1] if rest and (count < FEWEST_FOR_A_TOP or is_full) else ROOT


def settled(
    tree: CategoryTree, data: Interactions, kinds: Kinds | None, new: np.ndarray, by_choices: np.ndarray
) -> Settled:
    """`new` are positions in `data`, and `by_choices` where their buyers and spelling would put them."""
    home, names, given = by_choices.copy(), data.item_names[new], data.detail(OWN_DEPARTMENT)
    twin = twins_of(tree, names) if tree.settings.uses_names and len(new) else np.full(len(new), -1)
    is_sibling = np.isin(data.products.of_item[new], np.delete(data.products.of_item, new)) & tree.settings.uses_names
    first = pd.Series(np.arange(len(tree.data.item_ids))).groupby(np.delete(data.products.of_item, new)).first()
    twin[is_sibling] = first[data.products.of_item[new[is_sibling]]]
    home[twin >= 0] = tree.assignment[0, twin[twin >= 0]]
    asked = pd.DataFrame({
        "key": np.where(kinds.is_sure, kinds.key_of_item(), "")[new] if kinds else "",
        "top": given.values[new] if given and tree.basis.top_from else "",
    }, index=np.arange(len(new)))[twin < 0]  # fmt: skip
    lacking: dict[tuple[int, str, str], list[int]] = {}
    for (key, top), rows in asked.groupby(["key", "top"]).groups.items():
        at, within = rows.to_numpy(), np.ones(len(tree.data.item_ids), bool)
        if given and top:
            within = np.delete(np.asarray(given.values == top), new)
        among = kin_of(tree, key, KIND) & within if key else within
        if among.any() and (key or top):
            home[at] = shelves_for(tree, names[at], key, among, home[at])
        elif top:
            above = int(np.bincount(tree.assignment[-1, within]).argmax()) if within.any() else ROOT
            lacking.setdefault((above, top if above == ROOT else "", key if above != ROOT else ""), []).extend(at)
        elif key and not tree.basis.top_from:
            department = "/".join(key.split("/")[:DEPARTMENT])
            above = _top_for(tree, key, int(asked["key"].str.startswith(department).sum()))
            lacking.setdefault((above, "", department if above == ROOT else key), []).extend(at)
    made, room = [], MOST_TOP_CATEGORIES - 1 - np.count_nonzero(tree.forest.parent == ROOT)
    for (above, name, _), at in lacking.items():
        if above != ROOT or (room := room - 1) >= 0:
            home[at] = np.where(home[at] < 0, tree.assignment[0, 0], home[at])  # until the edit moves them
            made.append(Edit("new_kind", data.item_ids[new[at]].tolist(), [above, name]))
    return Settled(home, made)
