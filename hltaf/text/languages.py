"""The languages of languages.toml, and telling which one a catalogue's names are in."""

import re
import threading
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import snowballstemmer
from py3langid.langid import MODEL_FILE, LanguageIdentifier

from hltaf.text.lexicon import fold

_TABLES = tomllib.loads(Path(__file__).with_name("languages.toml").read_text("utf-8"))
OTHERS = ["bg", "fa", "fi", "hi", "hr", "hu", "lt", "no", "sk"]  # told apart, though nothing more is known of them
WIDESPREAD = ("es", "pt", "fr", "de", "it", "ru", "zh", "ar", "id")
SHORTEST_STEM = 3  # letters; a shorter stem would join unrelated words
SAMPLED_NAMES = 400  # more names do not change the verdict
# Brands and dishes are no language, so another must fit this much better than English, as a share of its own score.
LEAST_LEAD = 0.04
LEAST_LETTERS_IN_SCRIPT = 0.15  # names in another script carry many Latin brands and codes
LEAST_KANA = 0.05  # of the characters, for Japanese; Chinese has none
MOST_STRANGE_LETTERS = 0.002  # of the text, in letters that a language hardly has
LATIN = re.compile(r"[a-z\xe0-\u024f\u1e00-\u1eff]+")
KANA = re.compile(r"[\u3041-\u30fa]")
_STEMMING = threading.Lock()  # a Snowball stemmer keeps its word in its own fields


@dataclass(frozen=True, eq=False)
class Language:
    """The grammar of one language. languages.toml explains the fields."""

    code: str
    name: str = "another language than English"
    fillers: str = ""
    prepositions: str = ""
    noun_first: bool = False
    kept_endings: str = ""
    dotless_i: bool = False
    compounds: bool = False
    capital_nouns: bool = False
    shortest_noun: int = 1
    never: str = ""
    both: str = "{} & {}"
    other: str = ""
    like: str = "{}…"
    marked: str = "{noun}: {mark}"
    rest: str = "…"
    leftovers: str = "…"
    nowhere: str = "Fits nowhere"
    space: str = " "

    @cached_property
    def clause_words(self) -> frozenset[str]:
        """The prepositions, after which a name describes its thing and no longer names it."""
        return frozenset(f"{self.prepositions} {ENGLISH.prepositions}".split())

    @cached_property
    def small_words(self) -> frozenset[str]:
        """The fillers and prepositions, with the English ones, which stand in names everywhere."""
        english = ENGLISH.fillers if self.shortest_noun == 1 else "the and of"
        return frozenset(f"{self.fillers} {english}".split()) | self.clause_words

    def lower(self, text: str) -> str:
        """Write the text in lower case, as this language does."""
        if self.dotless_i:
            text = text.replace("I", "ı")
        return text.replace("İ", "i").lower()

    def capitalize(self, text: str) -> str:
        """Give the text a capital first letter, as this language does. A word such as “iPhone” keeps its form."""
        if text[1:2].isupper():
            return text
        first = "İ" if self.dotless_i and text[:1] == "i" else text[:1].upper()
        return first + text[1:]

    def stem(self, word: str) -> str:
        """Return a folded key that is the same for the singular, the plural and the cases of a word."""
        return _stem(self, word)


@cache
def _stemmer(spoken: Language) -> Any:
    name = spoken.name.lower()
    return snowballstemmer.stemmer(name) if name in snowballstemmer.algorithms() else None


@lru_cache(maxsize=100_000)
def _stem(spoken: Language, word: str) -> str:
    word = spoken.lower(word).replace("’", "'")
    if not (stemmer := _stemmer(spoken)):
        return fold(word)
    with _STEMMING:
        stem = stemmer.stemWord(word)
    if len(stem) < SHORTEST_STEM:
        return fold(word)
    for ending in spoken.kept_endings.split():
        if ending in word[-len(ending) - 1 :] and ending not in stem[-len(ending) - 1 :]:
            return fold(stem + ending)
    return fold(stem)


@cache
def language(code: str) -> Language:
    """Return the language with this ISO 639-1 code."""
    return Language(code, **_TABLES.get(code, {}))


ENGLISH = language("en")


@cache
def _identifier() -> LanguageIdentifier:
    identifier = LanguageIdentifier.from_model_file(MODEL_FILE)
    identifier.set_languages([*_TABLES, *OTHERS])
    return identifier


def language_of(names: Sequence[str]) -> Language:
    """Tell which language most of the names are in. English is the answer where no other clearly fits better."""
    sample = " ".join(names[:: 1 + len(names) // SAMPLED_NAMES])
    text = " ".join(re.findall(r"[^\W\d_]+", ENGLISH.lower(sample)))
    other_script = " ".join(LATIN.sub(" ", text).split())
    if len(other_script) > LEAST_LETTERS_IN_SCRIPT * len(text):
        is_japanese = len(KANA.findall(text)) > LEAST_KANA * len(other_script)
        return language("ja" if is_japanese else _likeliest(other_script)[0])
    if not text:
        return ENGLISH
    code, scores = _likeliest(text)
    return language(code) if scores[code] - scores["en"] > LEAST_LEAD * abs(scores[code]) else ENGLISH


def _has_strange_letters(text: str, spoken: Language) -> bool:
    return sum(map(text.count, spoken.never)) > MOST_STRANGE_LETTERS * len(text)


def _likeliest(text: str) -> tuple[str, dict[str, float]]:
    """Return the code of the language that fits best, and every language's score.

    A few short names fit a small language as well as its large neighbour, so the small one needs a lead.
    """
    scores = dict(_identifier().rank(text))

    def fit(code: str) -> float:
        return float(scores[code] + LEAST_LEAD * abs(scores[code]) * (code in WIDESPREAD))

    fitting = [code for code in scores if not _has_strange_letters(text, language(code))]
    return max(fitting, key=fit), scores
