"""Placing new items in a tree that exists: the classifier picks the department, then the nearest category in it.

An item's prior for a department is its likeness to the nearest of that department's level-1 categories.
"""

from typing import NamedTuple

import numpy as np

from hltaf.matrices.arrays import as_graph, member_matrix, members_of, multiply, to_unit
from hltaf.placement.classifier import Examples, classify

NOWHERE = -1
EXCEPTION_PULL = 2  # so that an item half as like the example as it is itself still follows it
BLOCK = 4_000_000  # cosines that are held at once


class Categories(NamedTuple):
    """A tree's level-1 categories in an embedding."""

    category: np.ndarray  # (items,) NOWHERE for an item that has none yet
    department: np.ndarray  # (categories,) from 0, or NOWHERE for one that takes no items

    def sums(self, vectors: np.ndarray) -> np.ndarray:
        """Return the sum of each category's vectors."""
        return multiply(as_graph(member_matrix(self.category, len(self.department)).T.tocsr()), vectors)


class Placed(NamedTuple):
    """A place for each item that was asked about."""

    category: np.ndarray
    likeness: np.ndarray  # its cosine to that category's centre


def _nearest_by_department(vectors: np.ndarray, centres: np.ndarray, department: np.ndarray) -> Placed:
    """Return two (items, departments) tables: each department's nearest category, and its cosine."""
    members = members_of(department, department.max() + 1)
    shape = (len(vectors), len(members.start) - 1)
    nearest = Placed(np.full(shape, NOWHERE), np.full(shape, -1, np.float32))
    for one, categories in enumerate(np.split(members.column, members.start[1:-1])):
        own_centres = centres[categories].T
        step = max(BLOCK // max(len(categories), 1), 1)
        for start in range(0, len(vectors) if len(categories) else 0, step):
            cosines = vectors[start : start + step] @ own_centres
            nearest.category[start : start + step, one] = categories[cosines.argmax(axis=1)]
            nearest.likeness[start : start + step, one] = cosines.max(axis=1)
    return nearest


def place(vectors: np.ndarray, tree: Categories, asked: np.ndarray, examples: Examples) -> Placed:
    """Find a level-1 category for each of the rows `asked`.

    Args:
        vectors: (items, dimensions) Unit rows, of the items that have a place and of those that need one.
        tree: Where the others are.
        asked: The rows to place.
        examples: The owner's decisions. An asked item among them goes to its own department.
    """
    is_used = np.bincount(tree.category + 1, minlength=len(tree.department) + 1)[1:] > 0
    department = np.where(is_used, tree.department, NOWHERE)
    if not len(asked) or department.max() < 0:
        return Placed(np.full(len(asked), NOWHERE), np.zeros(len(asked)))
    is_usable = np.isin(examples.departments, department)
    rows = np.append(asked, examples.rows[is_usable])
    nearest = _nearest_by_department(vectors[rows], to_unit(tree.sums(vectors)), department)
    own = Examples(np.arange(len(asked), len(rows)), examples.departments[is_usable])
    prior = nearest.likeness.copy()
    # An example that its own category explains is no surprise. Only one that lies nearer another draws its like.
    shortfall = prior[own.rows].max(axis=1) - prior[own.rows, own.departments]
    prior[own.rows] = 0
    prior[own.rows, own.departments] = 1 - EXCEPTION_PULL * shortfall
    chosen = classify(vectors[rows], prior, own).department[: len(asked)]
    stated = np.full(len(vectors), NOWHERE)
    stated[rows[own.rows]] = own.departments
    chosen = np.where(stated[asked] == NOWHERE, chosen, stated[asked])
    return Placed(*(table[np.arange(len(asked)), chosen] for table in nearest))
