"""What a name's terms, its meaning and its other words each say for every kind of the vocabulary."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.progress import Progress, within
from hltaf.text.languages import ENGLISH
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.vocabulary.entries import DECISIVE, PLAIN, outline, vocabulary
from hltaf.text.vocabulary.spotting import LOAN, Spotted, lexicon_of
from hltaf.text.words import Words

FURTHER_TERMS = 0.12  # what a kind's other terms in a name add to its best
MOST_EMBEDDED, MOST_WORDS = 2500, 6  # texts, so that time does not grow with the catalogue; words in one
FOREIGN_ANCHORS = 4  # English terms of each kind that stand beside another language's own
NEAREST_KINDS, MEANING_WEIGHT = 6, 0.9
DECOYS, NEAREST_DECOYS = 120, 2
VOTE_DOUBT = 1.5  # names with a word that count as of no kind


def departments_of_kinds() -> sp.csr_matrix:
    """(nodes, nodes) 1 where two have one parent."""
    parent = outline().parent
    return sp.csr_matrix(parent[:, None] == parent, dtype=float)


def _strongest(scores: sp.coo_matrix) -> sp.csr_matrix:
    """Of repeated cells, the largest."""
    order = np.lexsort((-scores.data, scores.col, scores.row))
    row, column, value = scores.row[order], scores.col[order], scores.data[order]
    is_first = (np.diff(row, prepend=-1) != 0) | (np.diff(column, prepend=-1) != 0)
    return sp.csr_matrix((np.where(is_first, value, FURTHER_TERMS * value), (row, column)), scores.shape)


def from_terms(words: Words, found: Spotted) -> sp.csr_matrix:
    """(items, nodes). A decisive term settles the department, and the name's head the kind within it."""
    kinds = lexicon_of(words.language).kinds[found.term].tocoo()
    cells, shape = (found.item[kinds.row], kinds.col), (words.items, kinds.shape[1])
    scores = _strongest(sp.coo_matrix((kinds.data * found.weight[kinds.row], cells), shape))
    decided = scores.multiply(scores >= DECISIVE * LOAN).tocsr()
    return sp.csr_matrix(scores + (decided @ departments_of_kinds() - decided).multiply(scores >= PLAIN * LOAN))


def gists(words: Words, most: int) -> np.ndarray:
    """(items,) a name without sizes, colours and praise, and only the `most` words nearest to its head."""
    plain = np.flatnonzero(~words.is_qualifier[words.term])
    head = np.zeros(words.items, np.int64)
    head[words.item[plain[words.is_head[plain]]]] = np.flatnonzero(words.is_head[plain])
    first = np.searchsorted(words.item[plain], np.arange(words.items))
    start = np.maximum(first, head - most + 1)
    offset = np.arange(len(plain)) - start[words.item[plain]]
    plain = plain[(offset >= 0) & (offset < most)]
    spellings = np.array([word.lower() for word in words.spellings], object)
    joints = np.where(np.diff(words.item[plain], prepend=-1) > 0, "", " ").astype(object)
    texts, starts = np.full(words.items, "", object), np.flatnonzero(joints == "")
    if len(plain):
        texts[words.item[plain[starts]]] = np.add.reduceat(joints + spellings[words.spelling[plain]], starts)
    return texts


def _decoys(words: Words) -> list[str]:
    """Nonsense in the shop's own alphabet. A model puts a word that it does not know near some term all the same."""
    spellings = sorted({word.lower() for word in words.spellings[np.unique(words.spelling)]})
    picks = np.random.default_rng(0).integers(len(spellings), size=(DECOYS, 3)).tolist()
    pieces = [word[len(word) // 3 :][: max(len(word) // 3, 1 + word.isascii())] for word in spellings]
    return ["".join(pieces[n] for n in pick) for pick in picks]


class Meanings:
    """Vectors for as many names as time allows, the doubtful ones first. A large catalogue's are cut to two words."""

    def __init__(self, words: Words, is_doubtful: np.ndarray, embed: Embedder, progress: Progress) -> None:
        text_of, texts = pd.factorize(gists(words, MOST_WORDS))
        if len(np.unique(text_of[is_doubtful])) > MOST_EMBEDDED:
            text_of, texts = pd.factorize(gists(words, 2))
        need = np.bincount(text_of, np.where(is_doubtful, 1, 1e-4)) * (texts != "")
        # Time is saved where the model is slow, and the terms have settled most.
        settled = 0 if words.language is ENGLISH else np.count_nonzero(need < 1)
        count = min(MOST_EMBEDDED, np.count_nonzero(need), len(need) - settled + MOST_EMBEDDED // 5)
        taken = np.argsort(-need, kind="stable")[:count]
        row_of = np.full(len(texts), -1)
        row_of[taken] = np.arange(len(taken))
        self.row = row_of[text_of]  # (items,) -1 for a name that has no vector
        self._anchors(words, embed, within(progress, 0, 0.5))
        self.decoys = embed(_decoys(words))
        self.vectors = embed(texts[taken].tolist(), within(progress, 0.5, 1)) if count else self.anchors[:0]

    def _anchors(self, words: Words, embed: Embedder, progress: Progress) -> None:
        terms = pd.DataFrame(vocabulary(ENGLISH).terms)
        if own := vocabulary(words.language).terms if words.language is not ENGLISH else None:
            terms = pd.concat((terms.groupby("kind").head(FOREIGN_ANCHORS), pd.DataFrame(own)))
        terms = terms.sort_values("kind", kind="stable")
        self.anchors = embed(terms["text"].str.lower().tolist(), progress)
        self.kinds, self.starts = np.unique(terms["kind"].to_numpy(), return_index=True)

    def of_vectors(self, vectors: np.ndarray) -> sp.csr_matrix:
        """(vectors, nodes) by each kind's nearest term, as far as that is nearer than nonsense is."""
        floor = np.sort(vectors @ self.decoys.T, axis=1)[:, -NEAREST_DECOYS:].mean(axis=1, keepdims=True)
        likeness = np.maximum.reduceat(vectors @ self.anchors.T, self.starts, axis=1)
        best = np.argsort(-likeness, axis=1, kind="stable")[:, :NEAREST_KINDS]
        score = MEANING_WEIGHT * np.maximum(np.take_along_axis(likeness, best, axis=1) - floor, 0) / (1.001 - floor)
        starts = np.arange(len(vectors) + 1) * NEAREST_KINDS
        return sp.csr_matrix((score.ravel(), self.kinds[best].ravel(), starts), (len(vectors), len(outline().keys)))

    def scores(self) -> sp.csr_matrix:
        """(items, nodes)"""
        return sp.csr_matrix(member_matrix(self.row, len(self.vectors)) @ self.of_vectors(self.vectors))


def member_matrix(group: np.ndarray, groups: int) -> sp.csr_matrix:
    """(members, groups); a member of group -1 has an empty row."""
    members = np.flatnonzero(group >= 0)
    return sp.csr_matrix((np.ones(len(members), np.float32), (members, group[members])), (len(group), groups))


def from_other_names(words: Words, kind: np.ndarray) -> sp.csr_matrix:
    """(items, nodes) for the names of kind -1: how surely one of their words, such as a brand, goes with a kind."""
    held = words.matrix[:, ~words.is_measure].astype(np.float32)
    counts = held.T @ member_matrix(kind, len(outline().keys))
    # A word that is mostly in unknown names, such as the kind of thing that they are, is not settled by a few.
    known, uses = np.asarray(counts.sum(axis=1)).ravel(), held.getnnz(axis=0)
    shares = sp.diags(1 / (known + VOTE_DOUBT + 0.1 * (uses - known))) @ counts
    telling = shares.multiply(shares >= 0.2).tocsr()
    return sp.csr_matrix((sp.diags((kind < 0).astype(np.float32)) @ held @ telling.power(3)).power(1 / 3))
