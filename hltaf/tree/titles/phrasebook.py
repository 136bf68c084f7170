"""The phrases of one to three words that a catalogue's names hold, and how each is written in a title."""

from collections import Counter

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.text import lexicon
from hltaf.text.words import GLUED, HYPHEN, SPACE, Words

LONGEST = 3
ASIDE_VALUE, HABIT_VALUE = 0.08, 0.5  # of a phrase that is not a name's head: at least, and if it mostly is elsewhere
MOST_PROSE, LEAST_SHARED_HEADS = 0.15, 0.4  # shares of names, for the names to count as saying what things are
SPELLINGS_READ = 25


class Phrasebook:
    def __init__(self, words: Words) -> None:
        self.words = words
        ends, lengths, codes = _occurrences(words)
        phrase, _ = pd.factorize(codes, sort=True)
        self.count = int(phrase.max(initial=-1)) + 1
        order = np.argsort(phrase, kind="stable")
        self._ends, self._start = ends[order], np.searchsorted(phrase[order], np.arange(self.count + 1))
        self.length, last = lengths[order][self._start[:-1]], self._ends[self._start[:-1]]
        qualifier = words.is_qualifier[words.term]
        first = last + 1 - self.length
        self.is_qualified = qualifier[last] | qualifier[first]
        # Single words come first among the occurrences, so an entry's number is also that of its own phrase.
        self.qualifier = np.where(
            self.is_qualified, phrase[np.where(qualifier[first], first, last)], np.arange(self.count)
        )
        self.last_term = words.term[last]
        self.is_stub = np.array([_says_little(term) for term in words.terms], bool)[self.last_term] & (self.length == 1)
        is_head = words.is_head[ends + 1 - lengths if words.noun_first else ends]
        habit = np.bincount(phrase, is_head, self.count) / np.diff(self._start)
        value = np.where(is_head, 1, ASIDE_VALUE + HABIT_VALUE * habit[phrase])
        self.matrix = sp.csr_matrix((value, (words.item[ends], phrase)), (words.items, self.count))
        self.matrix.data = np.minimum(self.matrix.data, 1)
        self.uses = self.matrix.getnnz(axis=0)
        shared = words.heads @ (words.heads.getnnz(axis=0) >= (3 if words.items > 500 else 2))
        is_varied = words.heads.getnnz(axis=0).max(initial=0) < 0.9 * words.items
        self.says_kind = bool(words.prose < MOST_PROSE and np.mean(shared) >= LEAST_SHARED_HEADS and is_varied)
        self._written: dict[int, str] = {}

    def write(self, phrase: int) -> str:
        """As inside a sentence, in its commonest spelling, with the plural preferred."""
        if phrase not in self._written:
            words, length = self.words, int(self.length[phrase])
            ends = self._ends[self._start[phrase] : self._start[phrase + 1]]
            ends = ends[:: 1 + len(ends) // SPELLINGS_READ].tolist()
            spelled = [tuple(words.spellings[words.spelling[end + 1 - length : end + 1]]) for end in ends]
            votes = Counter(spelled)
            best = max(votes, key=lambda parts: votes[parts] * (3 if parts[-1][-1] in "sS" else 1))
            end, text = ends[spelled.index(best)], ""
            for word, tie in zip(best, words.tie[end + 1 - length : end + 1].tolist(), strict=True):
                joint = {GLUED: "", HYPHEN: "-"}.get(tie, " ") if text else ""
                is_capital = words.capital_nouns and (bool(joint) or not text)
                text += joint + lexicon.PROPER.get(
                    lexicon.fold(word), word.capitalize() if is_capital else word.lower()
                )
            self._written[phrase] = text
        return self._written[phrase]


def _says_little(term: str) -> bool:
    """Initials, vague words and participles such as “shredded”. One Chinese character can be a word."""
    is_participle = len(term) > 5 and term.endswith("ed") and not term.endswith("eed")
    return (len(term) < 3 and term.isascii()) or term in lexicon.VAGUE or is_participle


def _occurrences(words: Words) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each phrase's last entry in `words`, its length, and a number that stands for its terms."""
    end, code, base = np.arange(len(words.term)), words.term.astype(np.int64), 0
    found = []
    for length in range(1, LONGEST + 1):
        found.append((end, np.full(len(end), length, np.int8), base + code))
        base += int(code.max(initial=0)) + 1
        goes_on = np.append(words.tie <= SPACE, False)[end + 1]
        end = end[goes_on] + 1
        code = pd.factorize(code[goes_on] * len(words.terms) + words.term[end])[0]
        if length > 1:  # a long phrase that stands once is a name, and no kind
            repeats = np.bincount(code)[code] > 1
            end, code = end[repeats], code[repeats]
    ends, lengths, codes = map(np.concatenate, zip(*found, strict=True))
    return ends, lengths, codes
