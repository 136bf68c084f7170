"""Learning a `CategoryTree` from `Interactions`: embed the items, settle the top level, run HLTA-Forest."""

from dataclasses import replace
from typing import Never

import numpy as np
import pandas as pd

from hltaf.compute import single_threaded_blas
from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.features.chance import Signal, signal_in
from hltaf.features.settings import FEATURES
from hltaf.features.weights import most_name_weight
from hltaf.learning.departments import clarity
from hltaf.learning.forest import learn_forest
from hltaf.learning.model import Forest
from hltaf.learning.paper import PaperGrouper
from hltaf.learning.priming import compiling_ahead
from hltaf.learning.refined import RefinedGrouper
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.matrices.arrays import arrange, renumber
from hltaf.placement.classifier import Examples, classify
from hltaf.progress import Progress, silent, steps
from hltaf.reading.reader import read_interactions
from hltaf.text.meaning.embedding import Embedder, Meaning, chosen
from hltaf.tree.basis import Basis
from hltaf.tree.categories import CategoryTree
from hltaf.tree.drawers import departments_by_names
from hltaf.tree.naming import Namer, name_categories
from hltaf.tree.space import ItemSpace, SentenceModel, interactions_of, item_space
from hltaf.tree.unsold import with_unsold_placed


def learn(
    data: Interactions,
    method: str = "refined",
    seed: int = 0,
    *,
    name_weight: float | str = AUTOMATIC,
    learn_from: str = LearnSettings.learn_from,
    largest_category: int = LearnSettings.largest_category,
    most_top_categories: int = LearnSettings.most_top_categories,
    split_threshold: float = LearnSettings.split_threshold,
    em_steps: int = LearnSettings.em_steps,
    meaning: Meaning = AUTOMATIC,
    not_in_titles: object = (),
    namer: Namer | None = None,
    progress: Progress = silent,
    **unknown: Never,
) -> CategoryTree:
    """Learn a tree of item categories by HLTA-Forest. docs/method.md explains the settings.

    Args:
        data: What `read_interactions` gave.
        method: "refined", or "paper" for the method as published.
        seed: The same seed gives the same tree.
        name_weight: From 0, interactions alone, to 1, names alone. By default the data sets it.
        learn_from: "users", or "orders" to count only what was bought together.
        largest_category: μ, the most children that a category grows to.
        most_top_categories: τ.
        split_threshold: δ of the UD-test.
        em_steps: κ.
        meaning: The sentence model: "auto", "off", a folder, or a function from texts to vectors.
        not_in_titles: Words to keep out of titles.
        namer: Your own function for titles, as in `name_categories`.
        progress: Called with the fraction done and the stage.

    Returns:
        The tree.

    Example:
        >>> tree = hltaf.learn(hltaf.read_interactions("sample_data/movies.parquet"))
    """
    if not isinstance(data, Interactions):
        raise HltafError(
            f"learn needs the result of hltaf.read_interactions, not a {type(data).__name__}. Read the data first."
        )
    if unknown:
        known = ", ".join([*LearnSettings.__dataclass_fields__, "meaning"])
        raise HltafError(f"There is no setting “{min(unknown)}”. Choose from: {known}.")
    settings = LearnSettings(
        method, seed, largest_category, most_top_categories, split_threshold, em_steps, learn_from, name_weight
    ).without_in_titles(not_in_titles)
    chosen(meaning)
    tree = with_unsold_placed(learn_with(data, settings, meaning, progress))
    progress(1, "done")
    return name_categories(tree, namer) if namer else tree


def learn_with(
    data: Interactions, settings: LearnSettings, meaning: Meaning | Embedder, progress: Progress
) -> CategoryTree:
    """Learn a tree with settings that have been checked."""
    if settings.method == "paper" and data.detail(DEPARTMENT):
        raise HltafError("The published method cannot keep a top level of yours. Use refined, or leave out --top-from.")
    random = np.random.default_rng(settings.seed)
    progress(0, "arranging the data")
    with compiling_ahead(), single_threaded_blas():
        if settings.method == "paper":
            return _as_published(data, settings, random, progress)
        embedding, stacking = steps(progress, 3, 2)
        stated, titles = stated_departments(data)
        space = item_space(data, settings, SentenceModel(meaning, data), stated, random, embedding)
        departments = None
        confidence = None
        if stated is not None:
            departments = _with_blanks_filled(space, space.of_units(stated), titles)
        elif space.embedding.names_lead:
            departments = departments_by_names(space, data, settings.most_top_categories, random)
            confidence = clarity(space.embedding, departments[space.embedding.log.item_order])
        tree = tree_in(space, data, settings, departments, random, stacking)
    return replace(tree, basis=replace(tree.basis, confidence=confidence))


def stated_departments(data: Interactions) -> tuple[np.ndarray | None, list[str]]:
    """Return each item's department by `--top-from`, with -1 for a blank cell, and the departments' titles."""
    given = data.detail(DEPARTMENT)
    if not given or not (given.values != "").any():
        return None, []
    codes, titles = pd.factorize(given.values.where(given.values != ""))
    return codes, titles.tolist()


def _with_blanks_filled(space: ItemSpace, stated: np.ndarray, titles: list[str]) -> np.ndarray:
    """Give the units with no stated department that of the units like them."""
    if (stated >= 0).all():
        return stated
    rows = np.flatnonzero(stated >= 0)
    found = classify(space.vectors, space.prior(titles), Examples(rows, stated[rows])).department
    return np.where(space.by_unit(space.embedding.is_placeable), found, stated)


def tree_in(
    space: ItemSpace,
    data: Interactions,
    settings: LearnSettings,
    departments: np.ndarray | None,
    random: np.random.Generator,
    progress: Progress,
) -> CategoryTree:
    """Run the refined HLTA-Forest in an embedding, below each unit's department if those are given."""
    embedding = space.embedding
    ordered = None if departments is None else renumber(departments)[embedding.log.item_order]
    forest = learn_forest(RefinedGrouper(embedding, ordered, settings, random), settings, progress)
    forest = _for_customers(forest, data, settings, space.units.of_item)
    given = data.detail(DEPARTMENT)
    embedder = space.model.embedder if embedding.weight else None
    basis = replace(
        _basis_of(data, settings, space.signal, embedding.weight),
        model=embedder.name if embedder else "",
        lacking=space.model.lacking if embedding.weight else "",
        vocabulary_share=round(embedding.encoder.matches.certain_share, 2) if embedding.encoder else 0,
        top_from=given.column if given else "",
    )
    is_poor = ~space.by_unit(embedding.is_named)[space.units.of_item] & embedding.names_lead
    return CategoryTree(
        data, settings, forest, forest, basis=basis, poor_examples=tuple(data.item_ids[is_poor]), embedder=embedder
    )


def _as_published(
    data: Interactions, settings: LearnSettings, random: np.random.Generator, progress: Progress
) -> CategoryTree:
    matrix = interactions_of(data, settings)
    forest = learn_forest(PaperGrouper(arrange(matrix, random), settings, random), settings, progress)
    forest = _for_customers(forest, data, settings, np.arange(len(data.item_ids)))
    return CategoryTree(
        data, settings, forest, forest, basis=_basis_of(data, settings, signal_in(matrix, settings.seed), 0)
    )


def _basis_of(data: Interactions, settings: LearnSettings, signal: Signal, weight: float) -> Basis:
    words = data.product_words
    were_weighed = settings.uses_names and settings.name_weight == AUTOMATIC
    describe = (weight if were_weighed else most_name_weight(words, signal)) >= FEATURES.leading_weight
    return Basis(weight, bool(words.is_head.any()), bool(describe), signal=signal)


def _for_customers(forest: Forest, data: Interactions, settings: LearnSettings, unit_of_item: np.ndarray) -> Forest:
    """Fit a tree again if it was learned from orders or from whole products, so that it describes users and items."""
    if settings.learn_from == "users" and len(forest.item_parent) == len(unit_of_item):
        return forest
    return fit_shape(data.matrix, shape_of(forest)._replace(item_parent=forest.item_parent[unit_of_item]), settings)


def warm_up(progress: Progress = silent) -> CategoryTree:
    """Learn a toy tree, which compiles the default method's kernels or loads them from the cache."""
    pairs = [(user, (user % 6) * 10 + (user * step) % 11) for user in range(120) for step in (1, 2, 3, 5)]
    data = read_interactions(pd.DataFrame(pairs, columns=["user", "item"]))
    return learn(data, progress=progress, largest_category=20)
