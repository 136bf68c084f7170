"""The kind of thing that each name is: one of the vocabulary's where that is sure, or else one of the shop's own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.progress import Progress, silent
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.meaning.evidence import Meanings, from_other_names, from_terms, member_matrix
from hltaf.text.meaning.own_kinds import alike_in_meaning, own_heads, own_keys
from hltaf.text.vocabulary.entries import lenders, outline, vocabulary
from hltaf.text.vocabulary.spotting import Spotted, lexicon_of, spot
from hltaf.text.words import Words, read_words

# Scores are in units of one plain term at the head of a name.
SETTLED, SURE, LIKELY, FAINT = 0.9, 0.55, 0.25, 0.12
PLAINLY = 0.8  # more than a weak term, or one that stands aside, can reach
SECOND_OPINION = 0.6  # what meaning counts beside a plain term at the head, since a model dwells on flavours
VOTE_WEIGHT = 0.6
# A kind loses up to this much if the shop has nothing else of its trade, its department, or itself.
STRANGENESS = np.array([0.3, 0.2, 0.08])
USUAL_SHARES = np.array([0.5, 0.15, 0.05])
LENDERS_EDGE = 0.01
RAREST = 0.01  # of a usual share
ROUNDS = 4
FEWEST_ABROAD, MOSTLY_ABROAD = 4, 0.6
MANY_UNKNOWN = 0.35  # of the names: the vocabulary then lacks the trade, and they are more than a few fancy ones
# Shares of the names. The vocabulary knows a word in about a tenth of films, books and bands.
GOODS_BY_TERMS, GOODS_BY_ANY, SOME_PROSE, SHARED_HEADS = 0.2, 0.5, 0.15, 0.5


# A guess is a last resort. Buyers may overrule a probable kind, as of a yogurt that is only called “Blueberry”.
OVERRULED, GUESSED, PROBABLE, CERTAIN = -1, 0, 1, 2


class Kinds(NamedTuple):
    """A key is a path, as in the vocabulary. A step that begins with ~ is the shop's own."""

    keys: list[str]
    of_item: np.ndarray  # (items,) into `keys`; -1 where the name says nothing
    certainty: np.ndarray  # (items,) int8

    @property
    def is_sure(self) -> np.ndarray:
        return self.certainty >= PROBABLE

    def take(self, items: np.ndarray) -> "Kinds":
        return Kinds(self.keys, self.of_item[items], self.certainty[items])

    def by_names_alone(self) -> "Kinds":
        return self._replace(certainty=np.abs(self.certainty))

    def key_of_item(self) -> np.ndarray:
        return np.asarray(np.array([*self.keys, ""], object)[self.of_item])


def kinds_from(keys: np.ndarray, certainty: np.ndarray) -> Kinds:
    """From each item's key, or ""."""
    codes, distinct = pd.factorize(pd.Series(keys).mask(keys == ""), sort=True)
    return Kinds(list(distinct), codes.astype(np.int32), (certainty * (codes >= 0)).astype(np.int8))


def no_kinds(items: int) -> Kinds:
    return Kinds([], np.full(items, -1, np.int32), np.zeros(items, np.int8))


def _best(scores: sp.csr_matrix, bonus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best column and its score; -1 and 0 for an empty row."""
    scores.eliminate_zeros()
    rows, value = np.flatnonzero(np.diff(scores.indptr)), scores.data + bonus[scores.indices]
    column, score = np.full(scores.shape[0], -1), np.zeros(scores.shape[0])
    if len(rows):
        score[rows] = np.maximum.reduceat(value, scores.indptr[rows])
        row = np.repeat(np.arange(len(column)), np.diff(scores.indptr))
        best = np.flatnonzero(value == score[row])[::-1]
        column[row[best]] = scores.indices[best]
    return column, score


def _familiarity(scores: sp.csr_matrix) -> np.ndarray:
    """(nodes,) at most 0. “Chicken” is a dish among curries and meat among groceries: the whole shop counts."""
    parent, bonus = outline().parent, np.zeros(scores.shape[1])
    lineage = np.stack((parent[parent], parent, np.arange(len(parent))))
    for turn in range(ROUNDS):
        kind, score = _best(scores, bonus + LENDERS_EDGE * lenders())
        counted = score >= LIKELY
        if not turn:  # at first only the names that leave no doubt, as “carrots” does not where most is food
            is_plain, trade = counted & (np.asarray((scores >= SURE).sum(axis=1)).ravel() == 1), lineage[0, kind]
            main = np.bincount(trade[is_plain], minlength=1).argmax()
            counted = is_plain | (counted & lenders()[kind] & (trade == main))
        shares = np.stack(
            [np.bincount(line[kind[counted]], minlength=len(parent))[line] for line in lineage % len(parent)]
        )
        usual = np.clip(shares / max(counted.sum(), 1) / USUAL_SHARES[:, None], RAREST, 1)
        bonus = -STRANGENESS @ (np.log(usual) / np.log(RAREST))
    return np.asarray(bonus + LENDERS_EDGE * lenders())


def _without_house_words(words: Words, found: Spotted) -> tuple[Words, Spotted]:
    """A term that mostly stands in names of another trade is a brand or a shade here, as in “Cactus jeans”."""
    parent, of_term = outline().parent, lexicon_of(words.language).kinds
    kind = _best(from_terms(words, found), np.zeros(len(parent)))[0][found.item]
    trades = (of_term @ member_matrix(np.where(parent[parent] >= 0, parent[parent], -1), len(parent))).toarray()
    is_abroad = trades[found.term, parent[parent[kind]]] == 0
    uses, abroad = np.bincount(found.term), np.bincount(found.term, is_abroad)
    is_house = ((abroad >= FEWEST_ABROAD) & (abroad > MOSTLY_ABROAD * uses))[found.term]
    if not is_house.any():
        return words, found
    is_measure = words.is_measure.copy()
    is_measure[words.term[found.last[is_house & (found.first == found.last)]]] = True
    return replace(words, is_measure=is_measure), found.where(~is_house)


def may_be_goods(words: Words) -> bool:
    """Whether the names may say what things are, as far as can be told without a model."""
    known = np.mean(_best(from_terms(words, spot(words)), np.zeros(len(outline().keys)))[1] > 0)
    if known >= (GOODS_BY_TERMS if words.prose < SOME_PROSE else GOODS_BY_ANY):
        return True
    heads = words.heads.getnnz(axis=0)
    is_varied = heads.max(initial=0) < 0.9 * words.items
    shared = np.mean(words.heads @ (heads >= (3 if words.items > 500 else 2))) if is_varied else 0
    is_foreign = not vocabulary(words.language) and len(words.item) > words.items
    return bool(words.prose < SOME_PROSE and (shared >= SHARED_HEADS or is_foreign))


def sort_names(words: Words, embed: Embedder | None, progress: Progress = silent) -> Kinds:
    """Without `embed`, by the vocabulary's terms alone."""
    found, keys = spot(words), np.array([*outline().keys, ""], object)
    words, found = _without_house_words(words, found)
    scores = from_terms(words, found)
    if embed is None:
        kind, score = _best(scores, _familiarity(scores))
        return kinds_from(np.where(score >= FAINT, keys[kind], ""), (score >= LIKELY) * (PROBABLE + (score >= PLAINLY)))
    is_ambiguous = np.asarray((scores >= SURE).sum(axis=1)).ravel() > 1
    by_terms = _best(scores, _familiarity(scores))[1]
    is_doubtful = by_terms < np.where(is_ambiguous, SETTLED, SURE)
    meanings = Meanings(words, is_doubtful, embed, progress)
    say = np.where(_best(scores, np.zeros(len(keys)))[1] >= SETTLED, SECOND_OPINION, 1)
    has_terms, scores = scores.getnnz(axis=1) > 0, scores + sp.diags(say) @ meanings.scores()
    bonus = _familiarity(scores)
    kind, score = _best(scores, bonus)
    is_sure = (score >= SURE) | (has_terms & (score >= LIKELY) & _is_at_home(kind, bonus))
    is_settled = is_sure & has_terms & _is_at_home(kind, bonus)
    scores = scores + VOTE_WEIGHT * from_other_names(words, np.where(is_settled, kind, -1))
    kind, score = _best(scores, bonus)
    key, is_sure = np.where(score >= FAINT, keys[kind], ""), is_sure | (score >= SURE)
    has_vocabulary = bool(vocabulary(words.language))
    head, heads = own_heads(words, ~(is_sure & has_terms & has_vocabulary))
    members = member_matrix(head, len(heads))
    pooled, strength = _best(sp.csr_matrix(sp.diags(1 / members.getnnz(axis=0)) @ members.T @ scores), bonus)
    centres = (members.T @ member_matrix(meanings.row, len(meanings.vectors))) @ meanings.vectors
    own = own_keys(
        heads, members.getnnz(axis=0), centres, keys[pooled], (strength >= SURE) & has_vocabulary, strength >= LIKELY
    )
    key[head >= 0] = own[head[head >= 0]]
    is_sure |= (head >= 0) | (score >= LIKELY)
    if np.mean(~is_sure) > MANY_UNKNOWN:
        left = np.flatnonzero(~is_sure & (meanings.row >= 0))
        rows, place = np.unique(meanings.row[left], return_inverse=True)
        alike = alike_in_meaning(meanings.vectors[rows])[place]
        key[left[alike != ""]], is_sure[left[alike != ""]] = alike[alike != ""], True
    return kinds_from(key, is_sure * (PROBABLE + (by_terms >= PLAINLY)))


def kinds_of_more(known: pd.Index, new: pd.Index, embed: Embedder | None) -> Kinds:
    """The new names are read among the known ones, since the rest of the shop decides what a word means."""
    return sort_names(read_words(known.append(new)), embed).take(len(known) + np.arange(len(new)))


def _is_at_home(kind: np.ndarray, bonus: np.ndarray) -> np.ndarray:
    return np.asarray(bonus[kind] > -STRANGENESS[1])
