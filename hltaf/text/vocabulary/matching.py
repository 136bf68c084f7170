"""Which kind of goods each name is, by the vocabulary's terms and by what else the shop sells."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.remembering import attached
from hltaf.text.vocabulary.entries import TRADE, outline
from hltaf.text.vocabulary.spotting import ASIDE, spot, term_index
from hltaf.text.words import Words

NO_KIND = -1  # for a name in which no term was found
CONTEXT_POWER = 0.25  # a term of a trade that the shop has a sixteenth as much of as its main one counts half
USUAL_TRADE = 0.5  # so a general store is known in all its trades, down to that sixteenth
LEAST_SCORE = 0.3  # this drops a weak term of a trade that the shop hardly has, such as the shade “plum”


class Matches(NamedTuple):
    """The best kind for each name."""

    kind: np.ndarray  # (names,) a node of the outline, or NO_KIND
    term: np.ndarray  # (names,) the term that decided it
    is_certain: np.ndarray  # (names,) a plain term of one of the shop's own trades heads the name
    context: np.ndarray  # (nodes,) from 0 to 1, how usual each node's trade is in the shop

    @property
    def certain_share(self) -> float:
        """The share of the names with a certain match, which says how well the vocabulary knows this shop."""
        return float(self.is_certain.mean()) if len(self.kind) else 0.0


def _context(kinds: np.ndarray, votes: np.ndarray) -> np.ndarray:
    """Return, for each kind, a factor that falls as its trade gets fewer votes than the shop's main trade."""
    trade = outline().above(np.arange(len(outline().keys)), TRADE)
    totals = np.bincount(trade[kinds], votes, len(trade)) + 1
    return np.asarray((totals / totals.max())[trade] ** CONTEXT_POWER)


def match_in_context(words: Words, context: np.ndarray | None = None) -> Matches:
    """Match each name to a kind. A word with two senses gets the one that is more usual in the shop.

    “Chicken” is a dish among curries and meat among groceries. The shop is these names, unless `context` is given.
    """
    found = spot(words)
    senses: sp.coo_matrix = term_index(words.language).kinds[found.term].tocoo()
    item = found.item[senses.row]
    score = senses.data * found.weight[senses.row]
    if context is None:
        is_plain = score >= ASIDE
        context = _context(senses.col[is_plain], 1 / np.bincount(item, is_plain)[item[is_plain]])
    score = score * context[senses.col]
    length = (found.last - found.first)[senses.row]
    order = np.lexsort((-length, -score, item))
    best = order[np.diff(item[order], prepend=-1) > 0]
    best = best[score[best] >= LEAST_SCORE]
    matches = Matches(np.full(words.items, NO_KIND), np.full(words.items, -1), np.zeros(words.items, bool), context)
    matches.kind[item[best]] = senses.col[best]
    matches.term[item[best]] = found.term[senses.row[best]]
    usual = context[senses.col[best]]
    matches.is_certain[item[best]] = (score[best] >= ASIDE * usual) & (usual >= USUAL_TRADE)
    return matches


@attached
def matches_of(words: Words) -> Matches:
    """Match a shop's own names. The result is kept with the words."""
    return match_in_context(words)
