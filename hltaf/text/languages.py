"""The languages of languages.toml, and telling which one a catalogue's names are in."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from py3langid.langid import MODEL_FILE, LanguageIdentifier

_TABLES = tomllib.loads(Path(__file__).with_name("languages.toml").read_text("utf-8"))
OTHERS = ["bg", "fa", "fi", "hi", "hr", "hu", "lt", "no", "sk"]  # told apart, though nothing more is known of them
WIDESPREAD = ("es", "pt", "fr", "de", "it", "ru", "zh", "ar", "id")
SHORTEST_STEM = 3
SAMPLED_NAMES = 400
# Brands and dishes are no language, so another must fit this much better than English, as a share of its own score.
LEAST_LEAD = 0.04
LEAST_LETTERS_IN_SCRIPT = 0.15  # names in another script carry many Latin brands and codes
LATIN = re.compile(r"[a-z\xe0-\u024f\u1e00-\u1eff]+")
KANA = re.compile(r"[\u3041-\u30fa]")


@dataclass(frozen=True)
class Language:
    code: str
    name: str = "another language than English"
    fillers: str = ""
    prepositions: str = ""
    noun_first: bool = False
    endings: str = ""
    compounds: bool = False
    capital_nouns: bool = False
    shortest_noun: int = 1
    never: str = ""
    both: str = "{} & {}"
    other: str = ""
    like: str = "{}"
    marked: str = "{noun}: {mark}"
    rest: str = "…"
    leftovers: str = "…"
    nowhere: str = "Fits nowhere"
    space: str = " "

    @cached_property
    def clause_words(self) -> frozenset[str]:
        return frozenset(f"{self.prepositions} {ENGLISH.prepositions}".split())

    @cached_property
    def small_words(self) -> frozenset[str]:
        """With the English ones, which stand in names everywhere."""
        english = ENGLISH.fillers if self.shortest_noun == 1 else "the and of"
        return frozenset(f"{self.fillers} {english}".split()) | self.clause_words

    @cached_property
    def _endings(self) -> list[list[str]]:
        return [ending.partition(">")[::2] for ending in self.endings.split()]  # type: ignore[misc]

    def stem(self, word: str) -> str:
        """The same for the singular and the plural of a folded word."""
        for ending, rest in self._endings:
            if word.endswith(ending) and len(word) - len(ending) + len(rest) >= SHORTEST_STEM:
                return word[: -len(ending)] + rest
        return word


@cache
def language(code: str) -> Language:
    return Language(code, **_TABLES.get(code, {}))


ENGLISH = language("en")


@cache
def _identifier() -> LanguageIdentifier:
    identifier = LanguageIdentifier.from_model_file(MODEL_FILE)
    identifier.set_languages([*_TABLES, *OTHERS])
    return identifier


def language_of(names: Sequence[str]) -> Language:
    text = " ".join(re.findall(r"[^\W\d_]+", " ".join(names[:: 1 + len(names) // SAMPLED_NAMES]).lower()))
    other_script = " ".join(LATIN.sub(" ", text).split())
    if len(other_script) > LEAST_LETTERS_IN_SCRIPT * len(text):
        return language("ja" if len(KANA.findall(text)) > 0.05 * len(other_script) else _likeliest(other_script)[0])
    if not text:
        return ENGLISH
    code, scores = _likeliest(text)
    return language(code) if scores[code] - scores["en"] > LEAST_LEAD * abs(scores[code]) else ENGLISH


def _has_strange_letters(text: str, spoken: Language) -> bool:
    return sum(map(text.count, spoken.never)) > 0.002 * len(text)


def _likeliest(text: str) -> tuple[str, dict[str, float]]:
    """A few short names fit a small language as well as its large neighbour, so the small one needs a lead."""
    scores = dict(_identifier().rank(text))
    fitting = [code for code in scores if not _has_strange_letters(text, language(code))]
    return max(fitting, key=lambda code: scores[code] + LEAST_LEAD * abs(scores[code]) * (code in WIDESPREAD)), scores
