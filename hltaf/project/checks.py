"""Checks on what a project file holds. Kernels index without bounds checks, so nothing unchecked may reach them."""

import dataclasses
import types
import typing
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.days import DAY, REAL_SECONDS, UNDATED
from hltaf.data.lines import Opening
from hltaf.data.splits import SPLITS
from hltaf.evaluate.result import Evaluation
from hltaf.evaluate.rows import BASE_ALONE, CURVES, LEARNED, SHUFFLED
from hltaf.learning.model import Forest
from hltaf.project.model import Project
from hltaf.reading.options import LAYOUTS, ROLES
from hltaf.recommend import auto
from hltaf.recommend.bases import BASES
from hltaf.recommend.fitted import Choice
from hltaf.recommend.settings import MOST_K
from hltaf.recommend.variety import DEFAULT_VARIETY
from hltaf.tree.editor import MOST_TOP_CATEGORIES

MOST_LEVELS = 32  # far above what learning gives; it keeps a damaged file from filling the memory
BOUNDED = ("precision", "recall", "ndcg", "mix_match", "recall_change")
FIGURES = {"level", "alpha", "diversity", "personalization", "users", "categories", *BOUNDED[:-1]}
FIGURES |= {f"{measure}_{end}" for measure in BOUNDED for end in ("low", "high")}


class Damaged(Exception):
    """A project file holds something that it must not. The message names the part."""


def require(condition: Any, part: str) -> None:
    """Raise `Damaged` for this part unless the condition holds."""
    if not condition:
        raise Damaged(part)


def typed(value: Any, kind: Any, part: str) -> Any:
    """Check that a JSON value is of the annotated `kind`, and return it with its dataclasses rebuilt."""
    origin = typing.get_origin(kind)
    inner = typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else typed(value, inner[0], part)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        hints = typing.get_type_hints(kind)
        return kind(**{name: typed(entry, hints[name], part) for name, entry in typed(value, dict, part).items()})
    require(kind is Any or isinstance(value, int | float if kind is float else origin or kind), part)
    if origin is list:
        return [typed(entry, inner[0], part) for entry in value]
    if origin is dict:
        return {key: typed(entry, inner[1], part) for key, entry in value.items()}
    return value


def whole_numbers(array: np.ndarray, shape: tuple[int, ...], low: int, high: int, part: str) -> np.ndarray:
    """Return an array after checking its shape, and that it holds integers with `low <= value < high`."""
    require(array.dtype.kind in "iu" and array.shape == shape, part)
    require(not array.size or (low <= array.min() and array.max() < high), part)
    return array


def of_kind(array: np.ndarray, kind: type, count: int, part: str) -> np.ndarray:
    """Return an array after checking that it holds `count` values of this dtype."""
    require(array.dtype == kind and array.shape == (count,), part)
    return array


def checked_ids(values: Any, part: str) -> pd.Index:
    """Return a list of texts as an index, after checking that it is one and is not empty."""
    require(isinstance(values, list) and values and set(map(type, values)) == {str}, part)
    return pd.Index(values, dtype="str")


def checked_matrix(start: np.ndarray, columns: np.ndarray, shape: tuple[int, int], part: str) -> sp.csr_matrix:
    """Build a binary CSR matrix from its row starts and columns, which must be in range and in order."""
    start = whole_numbers(start, (shape[0] + 1,), 0, len(columns) + 1, part).astype(np.int64)
    require(start[0] == 0 and start[-1] == len(columns) > 0 and (np.diff(start) >= 0).all(), part)
    columns = whole_numbers(columns, (len(columns),), 0, shape[1], part).astype(np.int32, copy=False)
    matrix = sp.csr_matrix((np.ones(len(columns), np.bool_), columns, start), shape=shape)
    require(matrix.has_canonical_format, part)
    return matrix


def checked_opening(opening: Opening) -> Opening:
    """Return what format 2 knew of its sales, after checking the days and the hashes."""
    first = opening.first_day
    last = opening.last_day
    require(first == last == UNDATED or 0 < first <= last <= REAL_SECONDS[1] / DAY + 1, "sales")
    for marks in (opening.order_marks, opening.line_marks):
        of_kind(marks, np.uint64, marks.size, "sales")
    return opening


def checked_choice(value: Any) -> Choice | None:
    """Return the saved choice of base recommender after checking its settings."""
    choice: Choice | None = typed(value, Choice | None, "choice of base")
    if choice:
        is_known = choice.base in ("ease", *auto.RIVALS) and 1e-3 <= choice.penalty <= 1e3
        require(is_known and 0 <= choice.recency <= 2 and 0 <= choice.discount <= 1, "choice of base")
    return choice


def checked_forest(forest: Forest, users: int, items: int) -> Forest:
    """Check that the levels nest and that every table has its shape and range. Indices come back as int64."""
    count = len(forest.level)
    links = len(forest.top_links)
    level = whole_numbers(forest.level, (count,), 1, MOST_LEVELS + 1, "levels").astype(np.int64)
    require(count and level[0] == 1 and np.isin(np.diff(level), (0, 1)).all(), "levels")
    depth = int(level[-1])
    at_level_1 = int(np.sum(level == 1))
    item_parent = whole_numbers(forest.item_parent, (items,), 0, at_level_1, "items' categories").astype(np.int64)
    parent = whole_numbers(forest.parent, (count,), -1, count, "parents").astype(np.int64)
    require((np.where(parent < 0, depth + 1, level[parent]) == level + 1).all(), "parents")
    require(np.count_nonzero(parent < 0) <= MOST_TOP_CATEGORIES, "top level")
    require(forest.unplaced.dtype == np.bool_ and forest.unplaced.shape == (count,), "unplaced")
    whole_numbers(forest.users, (count,), 0, users + 1, "user counts")
    whole_numbers(forest.top_links, (links, 2), int(np.sum(level < depth)), count, "top links")
    shapes = {
        "prior": (count,),
        "table": (count, 2),
        "strength": (count,),
        "item_table": (depth, items, 2),
        "top_link_information": (links,),
    }
    for name, shape in shapes.items():
        values = getattr(forest, name)
        least = -1 if name == "top_link_information" else 0
        require(values.dtype.kind == "f" and values.shape == shape, name)
        require(((values >= least) & (values <= 1 + 1e-6)).all(), name)
    return forest._replace(level=level, item_parent=item_parent, parent=parent, users=forest.users.astype(np.int64))


def _check_evaluation(result: Evaluation) -> None:
    require(result.split in SPLITS, "evaluations")
    for rows, figures, trees in (
        (result.rows, FIGURES, (BASE_ALONE, LEARNED, SHUFFLED)),
        (result.curves, FIGURES | {"variety"}, CURVES),
    ):
        for row in rows:
            require(row.keys() == figures | {"base", "tree"}, "evaluations")
            require(all(isinstance(row[name], int | float) for name in figures), "evaluations")
            require(row["tree"] in trees and isinstance(row["base"], str), "evaluations")
    defaults = {row["tree"] for row in result.curves if row["variety"] == DEFAULT_VARIETY}
    require(not result.curves or defaults == set(CURVES), "evaluations")
    present = {(row["tree"], row["level"]) for row in result.rows}
    require(present >= {(BASE_ALONE, 0), (LEARNED, result.level), (SHUFFLED, result.level)}, "evaluations")
    require(result.alpha >= 1 and result.row(LEARNED)["categories"] >= 1, "evaluations")


def check_project(project: Project) -> None:
    """Check that the parts of a project fit each other."""
    data = project.data
    adopted = project.adopted
    require(all(ids.is_monotonic_increasing and ids.is_unique for ids in (data.user_ids, data.item_ids)), "ids")
    require(len(data.item_names) == len(data.item_ids), "item names")
    require(data.report.layout in LAYOUTS and data.report.columns.keys() <= ROLES.keys(), "read report")
    require(project.own_categories is None or len(project.own_categories) == len(data.item_ids), "own categories")
    if adopted:
        require(project.tree and adopted.base in BASES and 0 <= adopted.level <= project.tree.depth, "adopted setting")
        require((adopted.alpha >= 1 or not adopted.level) and 1 <= (adopted.k or 1) <= MOST_K, "adopted setting")
    if changes := project.changes:
        named = [*changes.new_items, *changes.moves, *(item for group in changes.groups for item in group)]
        require(pd.Index(named, dtype="str").isin(data.item_ids).all(), "changes")
        require(all(changes.groups) and min(changes.moves.values(), default=0) >= 0, "changes")
    for result in project.evaluations.values():
        _check_evaluation(result)
