"""The parts of compounds such as Roggenbrot are found here, from the catalogue's own vocabulary."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial

from hltaf.text.lexicon import ENDINGS

SHORTEST_PART = 3  # letters; shorter parts are found in any word by chance
SHORTEST_UNSEEN_HEAD = 4  # for an ending that never stands alone as a word
LONGEST_COMPOUND = 40  # letters; anything longer is a code or an address
LEAST_EVIDENCE = 3  # points, so that no single sign but many different neighbours is enough for a cut
MOST_NEIGHBOUR_POINTS = 4  # one for each different letter that the last part follows
WORD_POINTS = 2  # for a last part that also stands alone
MOST_LENGTH_TENTHS = 6  # a tenth of a point for each of its letters breaks ties


def compound_cuts(words: Collection[str]) -> dict[str, int]:
    """Return, for each lower-case word that is a compound, where its last part begins.

    A part shows itself by standing alone, or by the many different letters that it is found beside.
    """
    before: defaultdict[str, set[str]] = defaultdict(set)
    after: defaultdict[str, set[str]] = defaultdict(set)
    long = [word for word in words if 2 * SHORTEST_PART <= len(word) <= LONGEST_COMPOUND]
    for word in long:
        for at in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1):
            before[word[at:]].add(word[at - 1])
            after[word[:at]].add(word[at])

    def evidence(word: str, at: int) -> float:
        """Return the points for cutting the word here, or 0 if the cut is ruled out."""
        first = word[:at]
        last = word[at:]
        is_word = last in words
        neighbours = len(before[last])
        if last in ENDINGS or (not is_word and (len(last) < SHORTEST_UNSEEN_HEAD or neighbours < 2)):
            return 0
        opens = first in words or first[:-1] in words or (at > SHORTEST_PART and len(after[first]) > 1)
        if len(last) == SHORTEST_PART and not opens and neighbours < 2:
            return 0
        points = min(neighbours, MOST_NEIGHBOUR_POINTS) + WORD_POINTS * is_word + opens
        return points + min(len(last), MOST_LENGTH_TENTHS) / 10

    cuts = {}
    for word in long:
        places = range(SHORTEST_PART, len(word) - SHORTEST_PART + 1)
        at = max(places, key=partial(evidence, word))
        is_a_head = len(before.get(word, ())) > 1 and word[at:] not in words
        if evidence(word, at) >= LEAST_EVIDENCE and not is_a_head:
            cuts[word] = at
    return cuts
