"""Titles that only give examples, such as “Like Radiohead and Muse”, for a category that nothing true can name."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hltaf.text.languages import ENGLISH, Language
from hltaf.text.tokens import GLUED, HYPHEN
from hltaf.titles.sources import TitleSources
from hltaf.titles.wording import MOST_CHARACTERS, calm, clipped, mentions, short_name

EXAMPLES = 4  # names; their pairs give enough different titles for a family
WORDS_OF_A_PRODUCT = 3  # so that two names fit in one title


def numbered(text: str) -> Iterator[str]:
    """Yield a text, and then without end the same with (2), (3) and so on."""
    yield text
    yield from (f"{text} ({n})" for n in count(2))


def and_more(kinds: list[str], language: Language) -> str:
    """Write “Saddles, grips, chains…”."""
    return (", " if language.space else "、").join(kinds) + "…"


def _product_name(sources: TitleSources, item: int) -> str:
    """Return a product's name without its sizes and codes."""
    words = sources.data.product_words
    product = sources.data.products.of_item[item]
    entries = np.arange(*np.searchsorted(words.item, [product, product + 1]))
    entries = entries[~words.is_measure[words.term[entries]]]
    joints = [{GLUED: "", HYPHEN: "-"}.get(tie, " ") for tie in words.tie[entries].tolist()]
    return "".join(map(str.__add__, joints, words.spellings[words.spelling[entries]]))


def example_names(sources: TitleSources, items: np.ndarray, unwanted: tuple[str, ...]) -> list[str]:
    """Return short, distinct names for the first few of a category's items, without the unwanted words."""
    language = sources.language
    found: dict[str, None] = {}
    for item in items[: 4 * EXAMPLES].tolist():
        name = _product_name(sources, item) if sources.are_goods else short_name(sources.data.name_array[item])
        words = [word for word in name.split() if not mentions(word, unwanted, language)]
        name = calm(" ".join(words[:WORDS_OF_A_PRODUCT] if sources.are_goods else words), language)
        if name and not mentions(name, unwanted, language):
            found[name] = None
        if len(found) == EXAMPLES:
            break
    return list(found)


def likenesses(sources: TitleSources, names: list[str], lead: str) -> Iterator[str]:
    """Yield titles made of these examples, the best first and without end. `lead` says what all the items are."""
    language = sources.language
    like = language.like.format
    both = "{} and {}" if language is ENGLISH else language.both
    examples = [both.format(first, second) for n, second in enumerate(names) for first in names[:n]] + names
    if lead and language is ENGLISH:
        yield from (f"{lead} like {text}" for text in examples)
    yield from map(like, examples)
    yield from (clipped(like(name)) for name in names)
    room_for_a_number = MOST_CHARACTERS - len(" (9999)")
    yield from numbered(clipped(like(names[0]), room_for_a_number) if names else language.rest)
