"""Gathering kinds of thing into as many groups as a menu has room for."""

from collections import Counter

import numpy as np
import pandas as pd

from hltaf.text.vocabulary.entries import OWN, is_kind

LEAST_SHARE = 0.004  # of the products; a smaller department is more often a mistake than a department
DOMINANT = 0.3  # a department with more of the shop is its speciality, and stands on the menu by its kinds
FEW_DEPARTMENTS, LARGE = 4, 0.15  # so do the large ones of a shop that has no more than these few
LEAST_OPENED = 0.015  # of the products, for a kind to stand at the top by itself
WHOLE_TRADE = 0.75  # in a shop with so much of one department, a few things of another are mostly misread
MOSTLY = 0.7
KIND_YIELDS = 0.4  # a kind gives up its place sooner than a department, and one that the vocabulary lacks sooner still
KIN = 4  # two departments that join differ no more in size
DEMAND = 0.75  # how far a place on the menu is earned by buyers, and not by the number of products
TINY_SHOP = 60  # products; here one product is a department's worth


def _above(key: str) -> str:
    return key.rpartition("/")[0]


def _department(key: str) -> str:
    return "/".join(key.split("/")[:2])


def _totals(entry_of: dict[str, str], sizes: Counter[str]) -> Counter[str]:
    totals = Counter[str]()
    for key, entry in entry_of.items():
        totals[entry] += sizes[key]
    return totals


def _folded(
    entry_of: dict[str, str], sizes: Counter[str], demand: Counter[str], least: float, most: int
) -> dict[str, str]:
    """A kind goes back into its department, and a small department among the rest, "".

    Those with the fewest products and the least `demand` go first. If room is still lacking, two departments of one
    trade become one.
    """
    while True:
        totals, chosen = _totals(entry_of, sizes), _totals(entry_of, demand)
        worth = {entry: size ** (1 - DEMAND) * chosen[entry] ** DEMAND for entry, size in totals.items()}
        entries = sorted((entry for entry in totals if entry), key=lambda entry: (worth[entry], entry))
        too_small = [entry for entry in entries if totals[entry] < least]
        if not entries or (not too_small and len(totals) <= most):
            return entry_of
        smallest = min(
            too_small or entries, key=lambda entry: worth[entry] * KIND_YIELDS ** (is_kind(entry) + (OWN in entry))
        )
        target, moved = _above(smallest), {smallest}
        kin = [entry for entry in entries if entry != smallest and target in (entry, _above(entry))]
        is_alone = totals[smallest] < least or not kin or worth[kin[0]] > KIN * worth[smallest]
        if smallest.startswith(OWN) or (is_alone and not is_kind(smallest)):
            target = ""
        elif target not in totals:
            moved.update(kin[:1] if totals[smallest] >= least else [])
        entry_of = {key: target if entry in moved else entry for key, entry in entry_of.items()}


def _groups(keys: np.ndarray, entry_of: dict[str, str]) -> list[np.ndarray]:
    entries = np.array([entry_of[key] for key in keys.tolist()])
    return [np.flatnonzero(entries == entry) for entry in sorted(set(entry_of.values()))]


def top_groups(keys: np.ndarray, users: np.ndarray, most: int, has_names: bool) -> list[np.ndarray]:
    """Departments, but a specialist's kinds. Unless the departments `has_names`, kinds stand alone where they can."""
    sizes, departments = Counter(keys.tolist()), Counter(map(_department, keys.tolist()))
    is_narrow = sum(size >= 0.05 * len(keys) for size in departments.values()) <= FEW_DEPARTMENTS
    bar = 0 if not has_names else LARGE if is_narrow else DOMINANT
    opened = {key for key, size in departments.items() if size > bar * len(keys) or OWN in key}
    fewest = max(1 if len(keys) <= TINY_SHOP else 2, LEAST_SHARE * len(keys))
    own = [(key, size) for key, size in sizes.most_common() if size >= fewest and OWN in key and is_kind(key)][
        : most - 1
    ]
    if not has_names and sum(size for _, size in own) >= MOSTLY * len(keys):
        return _groups(keys, dict.fromkeys(sizes, "") | {key: key for key, _ in own})
    least_opened = max(fewest, LEAST_OPENED * len(keys))
    entry_of = {
        key: key if _department(key) in opened and size >= least_opened else _department(key)
        for key, size in sizes.items()
    }
    if any(size > WHOLE_TRADE * len(keys) for size in departments.values()):
        fewest = least_opened / 1.5
    totals = _totals(entry_of, sizes)
    entry_of = {key: "" if OWN in entry and totals[entry] < least_opened else entry for key, entry in entry_of.items()}
    entry_of |= {key: "" for key in sizes if key == OWN}
    demand = Counter(pd.Series(users).groupby(keys).sum().to_dict())
    return _groups(keys, _folded(entry_of, sizes, demand, fewest, most))


def inner_groups(keys: np.ndarray, most: int) -> list[np.ndarray]:
    """Kinds, or departments if there are far too many of those. The rarest are pooled."""
    sizes = Counter(keys.tolist())
    if len(sizes) == 1:
        return [np.arange(len(keys))]
    is_broad = len(sizes) > 2 * most and len(set(map(_department, sizes))) > 1
    entry_of = {key: _department(key) if is_broad else key for key in sizes}
    totals = _totals(entry_of, sizes)
    named = [entry for entry, _ in totals.most_common() if (is_broad or is_kind(entry)) and entry != OWN]
    named = [entry for entry in named if totals[entry] > (len(keys) > TINY_SHOP)]
    kept = set(named if len(named) == len(totals) <= most else named[: most - 1])
    return _groups(keys, {key: entry if entry in kept else "" for key, entry in entry_of.items()})
