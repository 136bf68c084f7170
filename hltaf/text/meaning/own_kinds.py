"""Kinds that the vocabulary lacks: names that share their head, and such kinds gathered by meaning."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage

from hltaf.text import lexicon
from hltaf.text.meaning.evidence import MOST_WORDS, gists
from hltaf.text.phrases import is_foreign, written
from hltaf.text.tokens import SPACE
from hltaf.text.vocabulary.entries import OWN
from hltaf.text.words import Words

FEWEST_NAMES, LEAST_SHARE, ENOUGH_NAMES = 3, 0.005, 15  # that differ by more than a size or a year
LONGEST_HEAD, INSEPARABLE = 3, 0.8  # a word belongs to the head if it stands beside it in this share of its names
KNOWN_ASIDE = 0.5  # a word that is mostly in names of known kinds is a brand or a flavour
LEAST_LIKENESS = 0.45  # the mean cosine within a kind that only meaning holds together
MOST_GATHERED, GATHERED_DEPARTMENTS, ALIKE = 2000, 12, 0.9  # the last is Ward's distance between unit vectors


def own_heads(words: Words, is_open: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """For each name that `is_open`, the head phrase that it shares with others, or -1; and those phrases."""
    uses = np.bincount(words.term, minlength=len(words.terms))
    is_aside = np.bincount(words.term, ~is_open[words.item], len(uses)) > KNOWN_ASIDE * uses
    is_noun = np.array([not lexicon.says_little(term) for term in words.terms], bool) & ~words.is_qualifier & ~is_aside
    step, shortest = 1 if words.language.noun_first else -1, words.language.shortest_noun
    if shortest > 1:
        is_noun = ~words.is_qualifier
    entry = np.flatnonzero(words.is_head & is_open[words.item] & is_noun[words.term])
    noun, item, phrase = entry, words.item[entry], words.terms[words.term[entry]]
    is_loan = np.array([is_foreign(word) for word in words.spellings], bool)[words.spelling[entry]]
    size = np.ones(len(entry), int)
    is_growing, is_tied = np.ones(len(entry), bool), np.append(words.tie <= SPACE, False)
    for length in range(1, LONGEST_HEAD):
        is_growing &= is_tied[entry + (step > 0)]
        entry = np.where(is_growing, entry + step, entry)
        longer = np.where(is_growing, phrase + " " + words.terms[words.term[entry]], phrase)
        before, after = (np.bincount(codes)[codes] for codes in (pd.factorize(one)[0] for one in (phrase, longer)))
        is_growing &= (after >= INSEPARABLE * before) | ((length < shortest) & ~is_loan)
        phrase, size = np.where(is_growing, longer, phrase), size + is_growing
    codes = pd.factorize(phrase)[0]
    is_another = ~pd.Index(gists(words, MOST_WORDS)[item]).duplicated()
    is_shared = np.bincount(codes, is_another)[codes] >= np.clip(LEAST_SHARE * words.items, FEWEST_NAMES, ENOUGH_NAMES)
    head = np.full(words.items, -1)
    head[item[is_shared]] = pd.factorize(phrase[is_shared], sort=True)[0]
    ends, size = (noun + (size - 1) * (step > 0))[is_shared], size[is_shared]
    places = pd.Series(ends).groupby(head[item[is_shared]]).indices
    return head, [written(words, ends[at], size[at[0]]) for at in places.values()]


def own_keys(
    heads: list[str],
    sizes: np.ndarray,
    centres: np.ndarray,
    nearest: np.ndarray,
    is_sure: np.ndarray,
    is_near: np.ndarray,
) -> np.ndarray:
    """A head is its `nearest` kind, or a kind beside that, or else goes with the heads that mean much the same."""
    keys = np.array([f"{OWN}/{OWN}{head}" for head in heads], object)
    apart = np.flatnonzero(~is_near & centres.any(axis=1))
    apart = apart[np.argsort(-sizes[apart], kind="stable")[:MOST_GATHERED]]
    if len(apart) > 1:
        tree = linkage(centres[apart] / np.linalg.norm(centres[apart], axis=1, keepdims=True), "ward")
        groups = min(fcluster(tree, ALIKE, "distance"), fcluster(tree, GATHERED_DEPARTMENTS, "maxclust"), key=max)
        keys[apart] = keys[apart[np.unique(groups, return_index=True)[1]]][groups - 1]
    keys[is_near] = [key.rpartition("/")[0] for key in nearest[is_near]]
    return np.where(is_sure, nearest, keys + np.array([f"/{OWN}{head}" for head in heads], object))


def alike_in_meaning(vectors: np.ndarray) -> np.ndarray:
    """A key for each name that shares no word that counts, but means much the same as others; else ""."""
    keys = np.full(len(vectors), "", object)
    if len(vectors) >= FEWEST_NAMES:
        groups = fcluster(linkage(vectors[:MOST_GATHERED], "average", "cosine"), 1 - LEAST_LIKENESS, "distance")
        shared = np.flatnonzero(np.bincount(groups)[groups] >= FEWEST_NAMES)
        keys[shared] = [f"{OWN}/{OWN}{group}/{OWN}{group}" for group in groups[shared]]
    return keys
