"""The trades, departments and kinds of retail/, with their titles and terms in each language."""

import re
import tomllib
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hltaf.text.languages import ENGLISH, Language

FOLDER = Path(__file__).with_name("retail")
WEAK, PLAIN, DECISIVE = 0.65, 1.0, 1.7  # how much a term says of the name that it stands in
OWN = "~"  # begins the step of a key that is not the vocabulary's
STRENGTHS = {"~": WEAK, "!": DECISIVE}


class Term(NamedTuple):
    text: str
    kind: int
    strength: float


class Outline(NamedTuple):
    """Nodes are trades, departments and kinds, each after its parent. A key is its path, as in fashion/shoes/boots."""

    keys: list[str]
    parent: np.ndarray  # -1 for a trade
    place: dict[str, int]


def _entries(code: str) -> dict[str, str]:
    def walk(table: dict[str, Any], path: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for key, value in table.items():
            found |= walk(value, f"{path}/{key}") if isinstance(value, dict) else {f"{path}/{key}": value}
        return found

    file = FOLDER / f"{code}.toml"
    entries = walk(tomllib.loads(file.read_text("utf-8")), "") if file.exists() else {}
    return {key[1:].removesuffix("/title"): " ".join(text.split()) for key, text in entries.items()}


@cache
def outline() -> Outline:
    keys = list(_entries(ENGLISH.code))
    place = {key: n for n, key in enumerate(keys)}
    return Outline(keys, np.array([place.get(key.rpartition("/")[0], -1) for key in keys]), place)


def is_kind(key: str) -> bool:
    return key.count("/") == 2


class Vocabulary:
    """In one language. It is empty where that has no file."""

    def __init__(self, language: Language) -> None:
        self.language, self._entries = language, _entries(language.code)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def title(self, key: str) -> str:
        return self._entries.get(key, "").partition(": ")[0]

    def halves(self, title: str) -> list[str]:
        """“Hats” and “caps” of “Hats & caps”."""
        return re.split(f"{self.language.both.format('', '')}| & ", title)

    def _own(self, key: str) -> list[str]:
        """An explicit term overrules the same word of the title."""
        listed = [term for term in self._entries.get(key, "").partition(": ")[2].split(", ") if term]
        bare = {term.lstrip("~!").lower() for term in listed}
        halves = [half for half in self.halves(self.title(key)) if half and half.lower() not in bare]
        return [half if self.language.capital_nouns else half.lower() for half in halves] + listed

    @cached_property
    def terms(self) -> list[Term]:
        kinds = {key.rpartition("/")[2]: key for key in outline().keys if is_kind(key)}
        english = self if self.language is ENGLISH else vocabulary(ENGLISH)
        found = []
        for key in kinds.values():
            lent = [text for mark in english._own(key) if mark[0] == "@" for text in self._own(kinds[mark[1:]])]
            for text in self._own(key) + [f"~{text.lstrip('~!')}" for text in lent]:
                if text[0] != "@":
                    found.append(Term(text.lstrip("~!"), outline().place[key], STRENGTHS.get(text[0], PLAIN)))
        return found


@cache
def vocabulary(language: Language) -> Vocabulary:
    return Vocabulary(language)


def title_of(key: str, language: Language) -> str:
    """Empty if the key has no name in this language. A kind of the shop's own is spelled in its key."""
    step = key.rpartition("/")[2]
    if not step.startswith(OWN):
        return vocabulary(language).title(key)
    return step[1:] if is_kind(key) and not step[1:].isdigit() else ""


@cache
def lenders() -> np.ndarray:
    """(nodes,) the kinds whose terms others borrow, as seeds borrow those of vegetables."""
    lent = set(re.findall(r"@([\w-]+)", " ".join(_entries(ENGLISH.code).values())))
    return np.array([is_kind(key) and key.rpartition("/")[2] in lent for key in outline().keys])
