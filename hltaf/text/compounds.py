"""Finding the parts of words such as Roggenbrot from the catalogue's own vocabulary."""

from collections import defaultdict
from collections.abc import Collection

from hltaf.text.lexicon import ENDINGS

SHORTEST_PART = 3
SHORTEST_UNSEEN_HEAD = 4  # for an ending that never stands alone as a word
LONGEST_WORD = 40
LEAST_EVIDENCE = 3


def compound_cuts(words: Collection[str]) -> dict[str, int]:
    """For each lower-case word that is a compound, where its last part begins.

    A part shows itself by standing alone, or by the many different letters that it is found beside.
    """
    before: defaultdict[str, set[str]] = defaultdict(set)
    after: defaultdict[str, set[str]] = defaultdict(set)
    long = [word for word in words if 2 * SHORTEST_PART <= len(word) <= LONGEST_WORD]
    for word in long:
        for at in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1):
            before[word[at:]].add(word[at - 1])
            after[word[:at]].add(word[at])

    def evidence(word: str, at: int) -> float:
        first, last = word[:at], word[at:]
        if last in ENDINGS or (last not in words and (len(last) < SHORTEST_UNSEEN_HEAD or len(before[last]) < 2)):
            return 0
        opens = first in words or first[:-1] in words or (at > SHORTEST_PART and len(after[first]) > 1)
        if len(last) == SHORTEST_PART and not opens and len(before[last]) < 2:
            return 0
        return min(len(before[last]), 4) + 2 * (last in words) + opens + min(len(last), 6) / 10

    cuts = {}
    for word in long:
        best, at = max((evidence(word, at), -at) for at in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1))
        is_a_head = len(before.get(word, ())) > 1 and word[-at:] not in words
        if best >= LEAST_EVIDENCE and not is_a_head:
            cuts[word] = -at
    return cuts
