"""The trades, departments and kinds of retail/, with their titles and terms in each language."""

import re
import tomllib
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hltaf.text.languages import ENGLISH, Language

FOLDER = Path(__file__).with_name("retail")
WEAK_MARK = "~"
BORROW_MARK = "@"
# The ranks of the outline, from broad to narrow.
TRADE = 0
DEPARTMENT = 1
KIND = 2


class Term(NamedTuple):
    """A word or phrase that names a kind of goods."""

    text: str
    kind: int  # a node of the outline
    is_weak: bool  # it also stands as an ingredient, a flavour or a part
    is_borrowed: bool  # from another kind, as a dish borrows “chicken” from poultry


class Outline(NamedTuple):
    """The vocabulary's structure. Its nodes are trades, departments and kinds, each after its parent."""

    keys: list[str]  # a node's path in the files, as in fashion/shoes/boots
    parent: np.ndarray  # (nodes,) -1 for a trade
    rank: np.ndarray  # (nodes,) TRADE, DEPARTMENT or KIND

    def above(self, kinds: np.ndarray, rank: int) -> np.ndarray:
        """Return the node of this rank that each kind belongs to. A kind of -1 stays -1."""
        for _ in range(KIND - rank):
            kinds = np.where(kinds >= 0, self.parent[kinds], -1)
        return kinds


def _flattened(table: dict[str, Any], path: tuple[str, ...] = ()) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, value in table.items():
        if isinstance(value, dict):
            found |= _flattened(value, (*path, name))
        else:
            found["/".join(path if name == "title" else (*path, name))] = " ".join(value.split())
    return found


def _entries(code: str) -> dict[str, str]:
    file = FOLDER / f"{code}.toml"
    return _flattened(tomllib.loads(file.read_text("utf-8"))) if file.exists() else {}


@cache
def outline() -> Outline:
    """Return the structure, which the English file gives for all languages."""
    keys = list(_entries(ENGLISH.code))
    node_of = {key: node for node, key in enumerate(keys)}
    parent = np.array([node_of.get(key.rpartition("/")[0], -1) for key in keys])
    return Outline(keys, parent, np.array([key.count("/") for key in keys]))


class Vocabulary:
    """The titles and terms of one language. It is empty, and false, where that language has no file."""

    def __init__(self, language: Language) -> None:
        self.language = language
        entries = _entries(language.code)
        self._entries = [entries.get(key, "") for key in outline().keys]

    def __bool__(self) -> bool:
        return any(self._entries)

    def title(self, node: int) -> str:
        """Return a node's title, or "" if it has none in this language."""
        return self._entries[node].partition(": ")[0]

    def halves(self, title: str) -> list[str]:
        """Return “Hats” and “caps” for “Hats & caps”."""
        return re.split(f"{self.language.both.format('', '')}| & ", title)

    def _listed(self, kind: int) -> list[str]:
        """Return a kind's terms with their marks. A listed term overrules the same word of the title."""
        listed = [term for term in self._entries[kind].partition(": ")[2].split(", ") if term]
        bare = {term.lstrip(WEAK_MARK).lower() for term in listed}
        halves = [half for half in self.halves(self.title(kind)) if half and half.lower() not in bare]
        return [half if self.language.capital_nouns else half.lower() for half in halves] + listed

    @cached_property
    def terms(self) -> list[Term]:
        """All terms of all kinds."""
        kinds = {
            outline().keys[kind].rpartition("/")[2]: kind for kind in np.flatnonzero(outline().rank == KIND).tolist()
        }
        found = []
        for kind in kinds.values():
            for text in self._listed(kind):
                if not text.startswith(BORROW_MARK):
                    found.append(Term(text.lstrip(WEAK_MARK), kind, text.startswith(WEAK_MARK), False))
            lenders = [kinds[text[1:]] for text in vocabulary(ENGLISH)._listed(kind) if text.startswith(BORROW_MARK)]
            for lender in lenders:
                found += [Term(text.lstrip(WEAK_MARK), kind, True, True) for text in self._listed(lender)]
        return found


@cache
def vocabulary(language: Language) -> Vocabulary:
    """Return the vocabulary of a language."""
    return Vocabulary(language)
