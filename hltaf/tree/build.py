"""Learning a `CategoryTree` from `Interactions`."""

from dataclasses import replace
from typing import Never

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.data.products import Products, without_bare_options
from hltaf.errors import HltafError
from hltaf.features.chance import Signal, signal_in
from hltaf.learning.basis import Basis, are_enough, names_places, wants_meaning
from hltaf.learning.by_kind import shape_by_kind
from hltaf.learning.forest import learn_forest
from hltaf.learning.model import Forest
from hltaf.learning.names import NameUse
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.progress import Progress, silent, within
from hltaf.reading.reader import read_interactions
from hltaf.text.meaning.embedding import Embedder, Meaning, ModelUnavailable, chosen, embedder_for
from hltaf.text.meaning.kinds import OVERRULED, Kinds, kinds_of_more, no_kinds, sort_names
from hltaf.tree.categories import CategoryTree
from hltaf.tree.naming import Namer, name_categories
from hltaf.tree.titles.writer import Sources

NAMES_DONE = 0.45  # of the progress bar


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
    """Learn the category tree. docs/method.md explains the settings; `namer` is as in `name_categories`."""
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
    _choices(data, settings)
    embed, kinds, lacking = None, None, ""
    if wants_meaning(data.product_words, settings):
        try:
            embed = embedder_for(meaning, data.product_words.language, within(progress, 0, 0.25))
        except ModelUnavailable as reason:
            lacking = str(reason)
        else:
            kinds = sort_names(data.product_words, embed, within(progress, 0.25, NAMES_DONE))
            kinds, progress = kinds.take(data.products.of_item), within(progress, NAMES_DONE, 1)
    tree = _learned(data, settings, kinds, Basis(embed.name if embed else "", lacking=lacking), progress)
    tree = with_unsold_kinds(tree, embed)
    progress(1, "done")
    return name_categories(tree, namer) if namer else tree


def learn_like(tree: CategoryTree, data: Interactions, progress: Progress = silent) -> CategoryTree:
    """From some of the tree's own pairs. What its names mean is known already, so this needs no model."""
    kinds = tree.kinds and tree.kinds.by_names_alone().take(tree.data.item_ids.get_indexer(data.item_ids))
    return _learned(data, tree.settings, kinds, Basis(tree.basis.model), progress)


def with_unsold_kinds(tree: CategoryTree, embed: Embedder | None) -> CategoryTree:
    if not tree.kinds or not (unsold := tree.data.unsold):
        return tree
    found = kinds_of_more(tree.data.products.names, pd.Index(list(unsold.values()), dtype="str"), embed)
    return replace(tree, unsold_kinds=dict(zip(unsold, np.where(found.is_sure, found.key_of_item(), ""), strict=True)))


def _choices(data: Interactions, settings: LearnSettings) -> sp.csr_matrix:
    if settings.method == "paper" and data.detail(DEPARTMENT):
        raise HltafError("The published method cannot keep a top level of yours. Use refined, or leave out --top-from.")
    if settings.learn_from == "users":
        return data.matrix
    if data.orders is None:
        raise HltafError("This data has no order column. Choose one when reading it, or learn from users.")
    return data.orders


def _learned(
    data: Interactions, settings: LearnSettings, kinds: Kinds | None, basis: Basis, progress: Progress
) -> CategoryTree:
    signal = signal_in(_choices(data, settings), settings.seed)
    if kinds and not are_enough(kinds.take(data.products.first_items), signal, settings):
        kinds = None
    given, sources = data.detail(DEPARTMENT), Sources(data, kinds)
    if kinds or given:
        forest, is_overruled = _from_the_top(sources, settings, signal, progress)
        kinds = kinds and kinds._replace(certainty=np.where(is_overruled, np.int8(OVERRULED), kinds.certainty))
        sources.learned_kinds = kinds
        weight = 0.5 if settings.name_weight == AUTOMATIC else float(settings.name_weight)
        name_use = NameUse(weight if kinds else 0.0, has_words=bool(data.words.is_head.any()))
    else:
        forest, name_use = _from_choices(data, settings, progress)
    known = round(float(kinds.is_sure[data.products.first_items].mean()), 3) if kinds else 0.0
    basis = Basis(basis.model if kinds else "", known, basis.lacking, given.column if given else "", signal)
    return CategoryTree(data, settings, forest, forest, name_use=name_use, basis=basis, kinds=kinds, sources=sources)


def _from_choices(data: Interactions, settings: LearnSettings, progress: Progress) -> tuple[Forest, NameUse]:
    choices, products, words = _choices(data, settings), data.products, data.product_words
    is_joined = settings.uses_names and products.has_variants and (products.is_clear or wants_meaning(words, settings))
    if settings.uses_names and settings.name_weight == AUTOMATIC and names_places(words):
        settings = replace(settings, name_weight=0)
    if not is_joined:
        forest, name_use = learn_forest(choices, data.words, settings, progress)
        # Fitted again, so that the figures describe customers.
        return forest if choices is data.matrix else fit_shape(data.matrix, shape_of(forest), settings), name_use
    forest, name_use = learn_forest(products.joined(choices), words, settings, progress)
    shape = shape_of(forest)._replace(item_parent=forest.item_parent[products.of_item])
    return fit_shape(data.matrix, shape, settings), name_use


def _from_the_top(
    sources: Sources, settings: LearnSettings, signal: Signal, progress: Progress
) -> tuple[Forest, np.ndarray]:
    """Products of one kind whose names differ by no more than a colour are placed as one."""
    data = sources.data
    products, given, kinds = (
        data.products,
        data.detail(DEPARTMENT),
        sources.learned_kinds or no_kinds(len(data.item_ids)),
    )
    tops = np.full(len(data.item_ids), "", object)
    if given:  # a blank cell takes that of its product's other variants
        stated = pd.Series(given.values).mask(given.values == "")
        tops = stated.fillna(stated.groupby(products.of_item).transform("first")).fillna("").to_numpy(object)
    stem = pd.factorize(without_bare_options(products.names))[0][products.of_item]
    alike = pd.DataFrame(
        {"stem": np.where(kinds.is_sure, stem, -1 - products.of_item), "kind": kinds.of_item, "top": tops}
    )
    of_item = alike.groupby(list(alike), sort=False).ngroup().to_numpy()
    first = np.unique(of_item, return_index=True)[1]
    units = Products(of_item, data.item_names[first])
    shape, is_overruled = shape_by_kind(
        units.joined(_choices(data, settings)),
        sources.book.of(products.of_item[first]),
        kinds.take(first),
        tops[first] if given else None,
        signal,
        settings,
        within(progress, 0, 0.85),
    )
    progress(0.85, "fitting the model")
    return fit_shape(data.matrix, shape._replace(item_parent=shape.item_parent[of_item]), settings), is_overruled[
        of_item
    ]


def warm_up(progress: Progress = silent) -> CategoryTree:
    """Learn a toy tree, which compiles the default method's kernels or loads them from the cache."""
    pairs = [(user, (user % 6) * 10 + (user * step) % 11) for user in range(120) for step in (1, 2, 3, 5)]
    data = read_interactions(pd.DataFrame(pairs, columns=["user", "item"]))
    return learn(data, progress=progress, largest_category=20)
