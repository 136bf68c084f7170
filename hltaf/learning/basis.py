"""What a tree goes by, decided from the data alone, and that decision in plain words."""

from dataclasses import dataclass

import numpy as np

from hltaf.features.chance import Signal
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.text import lexicon
from hltaf.text.meaning.kinds import Kinds, may_be_goods
from hltaf.text.words import Words

MANY_PLACES = 0.15  # of the names end in a word such as “salon” or “grill”
MOSTLY_KNOWN, PARTLY_KNOWN = 0.5, 0.25  # shares of the names: enough to overrule choices, and to beat having none


@dataclass(frozen=True)
class Basis:
    model: str = ""  # the sentence model by which the tree is grouped, if it is
    known: float = 0.0  # the share of the products whose names say what they are
    lacking: str = ""  # why there was no model, where one would have been used
    top_from: str = ""  # the column of the shop's own departments
    signal: Signal | None = None  # None if it was never tested

    @property
    def is_by_kind(self) -> bool:
        return bool(self.model)

    def explain(self) -> str:
        """Empty where choices, and the spelling of names, decided."""
        kept = f"The top level is your own “{self.top_from}”. " if self.top_from else ""
        if not self.is_by_kind:
            return kept + "Below it, items are grouped by who chooses them." if kept else ""
        below = (
            "Who chooses what shapes the finest categories, and places the items whose names say nothing."
            if self.signal and self.signal.is_real
            else "The choices show too little to shape it, so they only place the items whose names say nothing."
        )
        return f"{kept}Items are grouped by what they are: {self.model} knew {self.known:.0%} of the names. {below}"


def names_places(words: Words) -> bool:
    """Businesses of one trade are rivals, so those that people choose together have unlike names."""
    is_place = np.array([term in lexicon.PLACES for term in words.terms], bool)
    return bool(np.mean(words.heads @ is_place) >= MANY_PLACES)


def wants_meaning(words: Words, settings: LearnSettings) -> bool:
    """Whether a sentence model is worth asking."""
    if not settings.uses_names or not words.is_head.any():
        return False
    return may_be_goods(words) and not (settings.name_weight == AUTOMATIC and names_places(words))


def are_enough(kinds: Kinds, signal: Signal, settings: LearnSettings) -> bool:
    may_yield = signal.is_real and settings.name_weight == AUTOMATIC
    return bool(kinds.is_sure.mean() >= (MOSTLY_KNOWN if may_yield else PARTLY_KNOWN))
