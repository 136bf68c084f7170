"""A data set's items in the embedding, with the sizes of one product joined. Learning and placing both start here."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.data.products import Products, without_bare_options
from hltaf.errors import HltafError
from hltaf.features.chance import Signal, signal_in
from hltaf.features.embedding import ItemEmbedding, NameWeight, embed_items
from hltaf.features.weights import most_name_weight
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.matrices.arrays import arrange
from hltaf.placement.priors import classifier_vectors, title_likeness
from hltaf.placement.questions import QuestionPool
from hltaf.progress import Progress
from hltaf.text.meaning.embedding import OFF, DownloadPolicy, Embedder, Meaning, ModelUnavailable, embedder_for
from hltaf.text.vocabulary.matching import matches_of
from hltaf.tree.categories import CategoryTree


class SentenceModel:
    """Finds the sentence model when it is first needed, and remembers why there was none.

    Args:
        meaning: The caller's choice, or an embedder that is ready.
        data: The data whose language picks the model.
    """

    def __init__(self, meaning: Meaning | Embedder, data: Interactions) -> None:
        self._meaning = meaning
        self._data = data
        self.embedder: Embedder | None = meaning if isinstance(meaning, Embedder) else None
        self.lacking = ""

    def __call__(self, progress: Progress) -> Embedder | None:
        """Return the model, or None."""
        if not self.embedder and not self.lacking:
            try:
                self.embedder = embedder_for(self._meaning, self._data.product_words.language, progress)
            except ModelUnavailable as reason:
                self.lacking = str(reason)
        return self.embedder


def model_for(tree: CategoryTree, meaning: Meaning) -> SentenceModel:
    """Return the model for more work on a tree. Where the caller leaves the choice open, it is the tree's own."""
    if meaning == AUTOMATIC or isinstance(meaning, DownloadPolicy):
        return SentenceModel(tree.embedder or (meaning if tree.basis.model else OFF), tree.data)
    return SentenceModel(meaning, tree.data)


@dataclass(frozen=True, eq=False)
class ItemSpace:
    """The embedding, with its rows in the order of `units`. A unit is an item, or a product with all its sizes."""

    units: Products
    embedding: ItemEmbedding
    signal: Signal
    model: SentenceModel
    _by_title: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def row_of_unit(self) -> np.ndarray:
        """(units,) The row of each in the embedding's own order."""
        return np.argsort(self.embedding.log.item_order)

    def by_unit(self, values: np.ndarray) -> np.ndarray:
        """Put an array that is in the embedding's own order into that of the units."""
        return np.asarray(values[self.row_of_unit])

    @cached_property
    def vectors(self) -> np.ndarray:
        """(units, dimensions) The classifier's embedding."""
        return self.by_unit(classifier_vectors(self.embedding))

    @cached_property
    def likeness(self) -> np.ndarray:
        """(units, dimensions) The embedding before smoothing, which tells near neighbours apart."""
        return self.by_unit(self.embedding.blend)

    @cached_property
    def pool(self) -> QuestionPool:
        """The units that teaching may ask about."""
        return QuestionPool(self.vectors, seed=0)

    @cached_property
    def sizes(self) -> np.ndarray:
        """(units,) The number of items in each."""
        return np.bincount(self.units.of_item)

    def prior(self, titles: list[str]) -> np.ndarray:
        """Return (units, titles) what each name says for each department's title."""
        if new := [title for title in titles if title not in self._by_title]:
            self._by_title.update(zip(new, self.by_unit(title_likeness(self.embedding, new)).T, strict=True))
        return np.column_stack([self._by_title[title] for title in titles])

    def of_units(self, labels: np.ndarray) -> np.ndarray:
        """Turn a label for each item into one for each unit. It is -1 only where all of a unit's items have -1."""
        found = np.full(len(self.sizes), -1)
        is_labelled = labels >= 0
        found[self.units.of_item[is_labelled]] = labels[is_labelled]
        return found


def interactions_of(data: Interactions, settings: LearnSettings) -> sp.csr_matrix:
    """Return the matrix to learn from, of users or of orders."""
    if settings.learn_from == "users":
        return data.matrix
    if data.orders is None:
        raise HltafError("This data has no order column. Choose one when reading it, or learn from users.")
    return data.orders


def may_use_names(data: Interactions, settings: LearnSettings, signal: Signal) -> bool:
    """Tell quickly whether names could get a weight."""
    if not settings.uses_names or not data.product_words.is_head.any():
        return False
    return settings.name_weight != AUTOMATIC or most_name_weight(data.product_words, signal) > 0


def units_of(data: Interactions, settings: LearnSettings, signal: Signal, stated: np.ndarray | None) -> Products:
    """Join the items that are placed as one: a product's sizes, unless the owner `stated` two departments for them."""
    products = data.products
    unit = np.arange(len(data.item_ids))
    if may_use_names(data, settings, signal):
        # “Tee Navy” goes with “Tee Red”, but “Wine Red” not with “Wine White”.
        stem = pd.factorize(without_bare_options(products.names))[0]
        kind = matches_of(data.product_words).kind + 1
        unit = (stem * (kind.max() + 1) + kind)[products.of_item]
    elif settings.uses_names and products.is_clear:
        unit = products.of_item
    if stated is not None:
        labels = pd.Series(stated).where(stated >= 0)
        labels = labels.fillna(labels.groupby(unit).transform("first")).fillna(-1).to_numpy(int) + 1
        unit = unit * (labels.max() + 1) + labels
    of_item = pd.factorize(unit)[0]
    return Products(of_item, data.item_names[np.unique(of_item, return_index=True)[1]])


def item_space(
    data: Interactions,
    settings: LearnSettings,
    model: SentenceModel,
    stated: np.ndarray | None,
    random: np.random.Generator,
    progress: Progress,
    least_weight: float = 0.0,
) -> ItemSpace:
    """Embed the items by all the evidence.

    Args:
        data: The interactions and names.
        settings: They give the name weight, and what to learn from.
        model: The sentence model, which is asked for only if names get a weight.
        stated: The department that the owner gave each item, or -1; or None.
        random: The source of all that is random.
        progress: Hears how far the work is.
        least_weight: The least that an automatic name weight may be.
    """
    matrix = interactions_of(data, settings)
    signal = signal_in(matrix, settings.seed)
    units = units_of(data, settings, signal, stated)
    words = data.product_words.of(data.products.of_item[units.first_items])
    is_automatic = settings.name_weight == AUTOMATIC
    weight = NameWeight(least_weight if is_automatic else float(settings.name_weight), is_automatic)
    log = arrange(units.joined(matrix), random)
    return ItemSpace(units, embed_items(log, words, signal, weight, model, random, progress), signal, model)
