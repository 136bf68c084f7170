"""A tree from the top down: departments and kinds by what things are, and below them names and choices."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.compute import single_threaded_blas
from hltaf.features.chance import Signal
from hltaf.features.settings import THIN_USERS
from hltaf.learning import shelves
from hltaf.learning.departments import inner_groups, top_groups
from hltaf.learning.placing import overruled_by_neighbours, settled_by_buyers
from hltaf.learning.priming import compiling_ahead
from hltaf.learning.refined import FILL
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.learning.space import item_tastes
from hltaf.learning.stack import Shape
from hltaf.matrices.arrays import arrange
from hltaf.matrices.neighbours import Neighbours
from hltaf.progress import Progress, within
from hltaf.text.meaning.kinds import Kinds
from hltaf.text.phrases import Phrasebook, gist
from hltaf.text.vocabulary.entries import is_kind, title_of, vocabulary

HALF_TRUST_USERS = 3  # a product's choices count by half at this many users
TYPICAL = 0.6  # the tree is deep enough for this share of the products; more would leave many with only children
WHOLE_SHOP = 0.7  # a kind with more of the products stands on the menu by its parts
OVERRULED = 5  # times the largest category; a larger block keeps the parts that have names
MAJORITY = 0.6
MOST_LEVELS = 7


class _Divider:
    """Blocks are arrays of products. `keys` is each one's kind, or "" if it has none."""

    def __init__(self, book: Phrasebook, keys: np.ndarray, tastes: np.ndarray | None, settings: LearnSettings) -> None:
        self.keys, self.tastes, self.language, self.largest = (
            keys,
            tastes,
            book.words.language,
            settings.largest_category,
        )
        self.book, self.family = book, np.full(len(keys), -1)
        weight = 0.5 if settings.name_weight == AUTOMATIC else float(settings.name_weight)
        self.lead = 2 * weight * shelves.CHOICES_LEAD

    def steps(self, block: np.ndarray) -> np.ndarray:
        """How many levels each product would like below the block."""
        parts, steps = inner_groups(self.keys[block], 2 * self.largest), np.zeros(len(block))
        for part in parts:
            steps[part] = np.ceil(np.log(max(len(part) / (1.5 * self.largest), 1)) / np.log(self.largest))
        return steps + (len(parts) > 1 and len(block) > self.largest / 2)

    def divide(self, block: np.ndarray, levels: int, most: int) -> list[np.ndarray]:
        """`levels` are still to come, this one included."""
        if self.family[block[0]] < 0 and len(parts := inner_groups(self.keys[block], most)) > 1:
            return [block[part] for part in parts] if levels > 1 or len(block) > shelves.FEWEST else [block]
        return [block[part] for part in shelves.parts_of(self._labels(block, levels, most))]

    def _labels(self, block: np.ndarray, levels: int, most: int) -> np.ndarray:
        """Of products of one kind, or of none."""
        key, labels, family = self.keys[block[0]], np.full(len(block), -1), self.family[block]
        if family[0] >= 0 and levels == 1:
            return family
        if len(block) <= self.largest / 2 or (not is_kind(key) and self.tastes is None):
            return labels
        shelf = shelves.Block(self.book, block, self.tastes)
        if is_kind(key):
            title = title_of(key, self.language)
            labels = shelf.by_phrases([gist(title)] if len(vocabulary(self.language).halves(title)) == 1 else [], most)
        if shelf.tastes is None or (len(block) <= self.largest and family[0] < 0):
            return labels
        if key and levels > 1:  # there is room for both: names say where a family stands, and choices who is in it
            if family[0] < 0:
                self._find_families(block, shelf)
            return _by_majority(labels, self.family[block])
        if (labels >= 0).any() and len(block) > OVERRULED * self.largest:
            return labels
        chosen = shelf.by_choices(max(min(round(self._families(len(block)) ** (1 / levels)), 2 * most), 2))
        lead = shelves.explained(shelf.tastes, chosen) - shelves.explained(shelf.tastes, labels)
        return chosen if not key or lead > self.lead else labels

    def _families(self, products: int) -> float:
        return max(products / (FILL * self.largest), 1)

    def _find_families(self, block: np.ndarray, shelf: shelves.Block) -> None:
        if len(block) <= shelves.MOST_COMPARED:
            self.family[block] = block[0] * shelves.MOST_COMPARED + shelf.by_choices(round(self._families(len(block))))
            return
        labels = shelf.by_choices(min(2 * len(block) // shelves.MOST_COMPARED, 30))
        parts = shelves.parts_of(labels) if labels.any() else np.array_split(np.arange(len(block)), 2)
        for part in parts:
            self._find_families(block[part], shelves.Block(self.book, block[part], self.tastes))


def _by_majority(labels: np.ndarray, family: np.ndarray) -> np.ndarray:
    """Each family goes whole to the part that most of it is in, or else to the rest."""
    family = np.unique(family, return_inverse=True)[1]
    votes = np.zeros((family.max() + 1, labels.max() + 2))
    np.add.at(votes, (family, labels + 1), 1)
    return np.where(votes.max(axis=1) >= MAJORITY * votes.sum(axis=1), votes.argmax(axis=1) - 1, -1)[family]


def _tastes(matrix: sp.csr_matrix, seed: int, progress: Progress) -> tuple[np.ndarray, Neighbours]:
    """(products, dimensions), the shorter the fewer users vouch for them; and each product's neighbours."""
    random = np.random.default_rng(seed)
    log, near, vectors, _ = item_tastes(arrange(matrix, random), random, progress)
    users, back = np.diff(log.by_item.start), np.argsort(log.item_order)
    vectors *= np.sqrt(users / (users + HALF_TRUST_USERS) / 2, dtype=np.float32)[:, None]
    scores = near.scores * (users >= THIN_USERS)[:, None]
    return vectors[back], Neighbours(log.item_order[near.names[back]], scores[back])


def _given_tops(given: np.ndarray, keys: np.ndarray, matrix: sp.csr_matrix, is_real: bool) -> np.ndarray:
    """A product without a department takes that of its kind, or else of its buyers' other products."""
    known = pd.DataFrame({"top": given, "key": keys})[(given != "") & (keys != "")]
    found = pd.Series(given).mask(given == "")
    for steps in (3, 2):
        own, theirs = (column.str.split("/").str[:steps].str.join("/") for column in (pd.Series(keys), known["key"]))
        commonest = known["top"].groupby(theirs).agg(lambda tops: tops.mode().iloc[0])
        found = found.fillna(own.map(commonest).astype(found.dtype))
    codes, tops = pd.factorize(found, sort=True)
    numbered = Kinds([str(n) for n in range(len(tops))], codes, codes >= 0)
    return settled_by_buyers(matrix, numbered, is_real)


def shape_by_kind(
    matrix: sp.csr_matrix,
    book: Phrasebook,
    kinds: Kinds,
    given: np.ndarray | None,
    signal: Signal,
    settings: LearnSettings,
    progress: Progress,
) -> tuple[Shape, np.ndarray]:
    """Also gives the products that are not where their names would put them.

    `given` is each product's own department, or "", if the owner wants those at the top.
    """
    with compiling_ahead(), single_threaded_blas():
        keys = settled_by_buyers(matrix, kinds, signal.is_real) if given is None else kinds.key_of_item()
        wants_choices = (signal.is_real or not kinds.is_sure.any()) and settings.name_weight != 1
        tastes = None
        if wants_choices:
            tastes, near = _tastes(matrix, settings.seed, within(progress, 0, 0.7))
            keys = overruled_by_neighbours(near, book.merit, kinds, keys)
        divider, most = _Divider(book, keys, tastes, settings), settings.most_top_categories
        tops = keys if given is None else _given_tops(given, keys, matrix, signal.is_real)
        placed, lost = np.flatnonzero(tops != ""), np.flatnonzero(tops == "")
        if given is not None:
            blocks = [placed[part] for part in shelves.parts_of(pd.factorize(tops[placed], sort=True)[0])]
        else:
            most -= bool(len(lost))
            users, has_names = matrix.getnnz(axis=0)[placed], bool(vocabulary(book.words.language))
            blocks = [placed[part] for part in top_groups(keys[placed], users, most, has_names)]
            blocks.sort(key=len)
            if len(blocks[-1]) > WHOLE_SHOP * len(placed) and len(blocks) < most:
                blocks += divider.divide(blocks.pop(), 2, min(most - len(blocks), settings.largest_category))
        steps = np.quantile(np.concatenate([divider.steps(block) for block in blocks]), TYPICAL, method="higher")
        levels = [blocks]
        for left in range(depth := min(max(int(steps), 1), MOST_LEVELS - 1), 0, -1):
            progress(1 - 0.3 * left / depth, "forming categories")
            most = 2 * settings.largest_category
            levels.append([part for block in levels[-1] for part in divider.divide(block, left, most)])
    shape = _shape([[*blocks, lost] if len(lost) else blocks for blocks in levels[::-1]], len(keys), bool(len(lost)))
    return shape, kinds.is_sure & (keys != kinds.key_of_item())


def _shape(levels: list[list[np.ndarray]], products: int, has_lost: bool) -> Shape:
    """From each level's blocks, the finest first."""
    counts = [len(blocks) for blocks in levels]
    homes = np.full((len(levels) + 1, products), -1)
    for home, blocks, first in zip(homes, levels, np.cumsum([0, *counts]), strict=False):
        home[np.concatenate(blocks)] = first + np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    parent = np.concatenate(
        [home[[block[0] for block in blocks]] for home, blocks in zip(homes[1:], levels, strict=True)]
    )
    unplaced = np.isin(np.arange(len(parent)), np.cumsum(counts) - 1) & has_lost
    return Shape(homes[0], parent, np.repeat(np.arange(1, len(levels) + 1), counts), unplaced)
