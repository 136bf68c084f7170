"""Item names beside choices: how much they say, a vector for each name, and each name's nearest others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.matrices.arrays import as_graph, as_rows, multiply, squares, to_unit
from hltaf.matrices.kernels.neighbours import Cosine, nearest
from hltaf.matrices.neighbours import Neighbours, no_neighbours
from hltaf.text.words import Words, read_words

HEAD_WEIGHT, QUALIFIER_WEIGHT = 2.2, 0.5  # against 1 for any other word
NEIGHBOURS = 20
SEARCH_BUDGET = 2500  # a name's words are followed, the rarest first, until this many other names are met
FEWEST_DIMENSIONS, MOST_DIMENSIONS, VECTOR_BUDGET = 32, 128, 32_000_000
MEANING_SHARE = 0.5  # of a name's vector comes from who chooses its words, and the rest from the words themselves

KIND_ITEMS = (3, 5)  # a word names a kind if it ends this many names: in a small catalogue, and in a large one
NO_EVIDENCE, FULL_EVIDENCE = 0.08, 0.16  # in standard deviations of the likeness of two random items
SOME_PROSE, ALL_PROSE = 0.08, 0.25  # shares of names with words such as "the": products have few, titles many
LEAST_SIGNIFICANCE = 3.0  # standard errors
MOST_AUTOMATIC_WEIGHT = 0.5
# At a weight of a half, an item's name stands to its choices as LEAST_ODDS + RARE_ODDS / its users.
LEAST_ODDS, RARE_ODDS = 0.3, 6.0
MOST_NAME_SHARE = 0.999  # choices still order the items that have one name


@dataclass(frozen=True)
class NameUse:
    """How far names shaped a tree."""

    weight: float = 0.0  # 0 is choices alone, 1 names alone
    evidence: float = 0.0  # how alike the users are of items with one head word; see `automatic_weight`
    has_words: bool = False

    def explain(self, settings: LearnSettings) -> str:
        """What was chosen and why, in plain words."""
        if settings.method == "paper":
            return "The published method learns from choices alone, so names were not used."
        if settings.name_weight == 0:
            return "This tree was learned from choices alone."
        if not self.has_words:
            return "The items have ids but no names, so the tree comes from choices alone."
        if settings.name_weight != AUTOMATIC:
            return f"Names were given a weight of {self.weight:g}, as you chose."
        if self.weight:
            return (
                f"Names were used, with a weight of {self.weight:g}: items whose names end in the same word are chosen "
                "by the same people, so the names say what things are. Rare items lean on them most."
            )
        if self.evidence > NO_EVIDENCE:
            return "Names were not used: they read like titles, or too few are alike to tell that they name kinds."
        return "Names were not used: items with like names are chosen by the same people hardly more often than others."


def weighted_terms(words: Words) -> sp.csr_matrix:
    """(items, terms) TF-IDF with unit rows, of the words that stand in two names or more."""
    uses = words.matrix.getnnz(axis=0)
    rarity = np.sqrt(np.log((words.items + 1) / np.maximum(uses, 1)))
    weight = sp.diags(rarity * np.where(words.is_qualifier, QUALIFIER_WEIGHT, 1))
    matrix = ((words.matrix + (HEAD_WEIGHT - 1) * words.heads) @ weight)[:, uses > 1]
    length = np.sqrt(np.asarray(matrix.power(2).sum(axis=1)).ravel())
    return sp.csr_matrix(sp.diags(1 / np.maximum(length, 1e-9)) @ matrix, dtype=np.float32)


def automatic_weight(words: Words, items: np.ndarray, choices: np.ndarray, random: np.random.Generator) -> NameUse:
    """Whether items whose names end in one word share more users than chance gives, from no labels.

    `items` are those with enough users to tell, and `choices` their vectors. The evidence is the mean likeness
    of an item to the others with its head word, counting 0 where that word is too rare to name a kind.
    """
    heads = words.heads[items].astype(np.float32)
    sizes = heads.getnnz(axis=0)
    kinds = np.flatnonzero((sizes >= KIND_ITEMS[len(items) > 1000]) & (sizes <= len(items) / 2))
    if not len(kinds):
        return NameUse(has_words=bool(words.is_head.any()))
    centred, sizes = to_unit(choices - choices.mean(axis=0)), sizes[kinds]
    likeness = (squares(multiply(as_graph(heads[:, kinds].T.tocsr()), centred)) - sizes) / (sizes * (sizes - 1.0))
    a, b = random.integers(len(items), size=(2, 5000))
    spread = np.einsum("ij,ij->i", centred[a[a != b]], centred[b[a != b]]).std() + 1e-9
    evidence = float(likeness @ sizes / len(items) / spread)
    error = np.sqrt(np.sum(2 * sizes / (sizes - 1.0))) / len(items)
    trust = np.interp(evidence, (NO_EVIDENCE, FULL_EVIDENCE), (0, 1)) * (evidence > LEAST_SIGNIFICANCE * error)
    trust *= np.interp(words.prose, (SOME_PROSE, ALL_PROSE), (1, 0))  # a series shares readers, but is no kind
    return NameUse(round(float(MOST_AUTOMATIC_WEIGHT * trust), 2), round(evidence, 3), True)


def name_shares(weight: float, users: np.ndarray, terms: sp.csr_matrix) -> np.ndarray:
    """(items,) the part of each item's vector that is its name. Rare items lean on it most."""
    odds = (weight / max(1 - weight, 1e-6)) ** 2 * (LEAST_ODDS + RARE_ODDS / users)
    return np.asarray(np.minimum(odds / (1 + odds), MOST_NAME_SHARE) * (terms.getnnz(axis=1) > 0), np.float32)


def name_neighbours(terms: sp.csr_matrix, among: int | None = None) -> Neighbours:
    """Among all items or the first few, by the search for items that share users, with words in the place of users."""
    items, uses = terms.shape[0], terms.getnnz(axis=0)
    by_item = terms[:, np.argsort(uses, kind="stable")].sorted_indices()
    weight = np.asarray(by_item.power(2).sum(axis=0)).ravel() / np.maximum(np.sort(uses), 1)
    slots = np.zeros((items, 3), np.float32)
    slots[:, 2] = np.maximum((by_item > 0) @ weight, 1e-9) ** -0.5
    cosine = Cosine(weight.astype(np.float32), np.full(len(uses), np.inf, np.float32), SEARCH_BUDGET, 0)
    found = no_neighbours(items, NEIGHBOURS)
    over_rows(nearest, items, as_rows(by_item), as_rows(by_item[:among].T.tocsr()), cosine, *found, scratch=slots.copy)
    return found


def closest_by_name(known: pd.Index, new: pd.Index) -> Neighbours:
    """For each new name, the known ones that are most like it."""
    found = name_neighbours(weighted_terms(read_words(known.append(new))), len(known))
    return Neighbours(found.names[len(known) :], found.scores[len(known) :])


def _whitened(tastes: np.ndarray) -> np.ndarray:
    """Otherwise the one great divide among users, such as who buys organic, would be the meaning of every word."""
    centred = tastes - tastes.mean(axis=0)
    spread, axes = np.linalg.eigh(centred.T @ centred)
    return np.ascontiguousarray(
        centred @ (axes / np.sqrt(np.maximum(spread, 1e-3 * spread.mean() + 1e-12))), np.float32
    )


def name_vectors(terms: sp.csr_matrix, tastes: np.ndarray, mass: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """(items, dimensions) unit rows, or zeros where a name shares no word.

    One part is a random projection of the words and of the words that they stand beside. The other is the mean of
    the `tastes` of each word's items, which is how shampoo comes to lie near conditioner without a dictionary.
    """
    dimensions = min(max(VECTOR_BUDGET // len(mass) // 16 * 16, FEWEST_DIMENSIONS), MOST_DIMENSIONS)
    by_item, by_term = as_graph(terms), as_graph(terms.T.tocsr())
    spelled = to_unit(multiply(by_item, to_unit(random.standard_normal((terms.shape[1], dimensions), np.float32))))
    spelled += to_unit(multiply(by_item, to_unit(multiply(by_term, spelled - spelled.mean(axis=0)))))
    vouching = by_term._replace(weight=(by_term.weight * mass[by_term.target] ** 2).astype(np.float32))
    term_tastes = multiply(vouching, _whitened(tastes))
    term_tastes /= (terms.T @ mass**2 + 0.5)[:, None]
    meant = to_unit(multiply(by_item, term_tastes))
    return np.hstack((to_unit(spelled) * (1 - MEANING_SHARE) ** 0.5, meant * MEANING_SHARE**0.5))
