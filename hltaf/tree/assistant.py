"""Naming with any chat assistant, by copy and paste: the text to give it, and the titles in its answer."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from hltaf.errors import HltafError
from hltaf.text.languages import ENGLISH
from hltaf.titles.wording import MENU_CHARACTERS, MENU_WORDS, clipped, gist
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit

MOST_ASKED = 200  # categories, which is what a chat answers in one go
EXAMPLES = 6  # items that are listed for each category
LONGEST_EXAMPLE = 60  # characters, which keeps the text short enough for a chat
LONGEST_TITLE = 80  # anything longer is a remark
LONGEST_HEADER = 30  # characters; a longer cell is a sentence, and no column's name
NEW_TITLE = re.compile(r"new|suggest|propos|better|improved|nuev|nouve|neu|nov|nuov|nieuw|нов|新", re.I)
TITLE = re.compile(r"title|name|t[ií]tulo|titre|titel|titolo|nom|назван|タイトル|名", re.I)
NUMBER = re.compile(r"^\W*(?:category|id|no\.?)?\s*[#№]?\s*(\d{1,9})(?![\w%])[\s.):：\]*_=>→–—-]*(.*)$", re.I)
LIST_NUMBER = re.compile(r"^\d+[.)]\s+(?=\W*(category\s*#?|#)?\d+\s*[\]*]*\s*[:→=–—-])", re.I)  # before the real one
ARROW = re.compile(r"\s*(?:-+>|=+>|→|⇒|➜|➡️?)\s*")
Row = tuple[int, list[str]]  # a category's number, and the cells that could be its title


def _asked(tree: CategoryTree, within: int) -> list[int]:
    """Return the categories to ask about, level by level from the top. An only child is its parent over again."""
    asked: list[int] = []
    level = [within]
    while level and len(asked) < MOST_ASKED:
        families = [tree.children(above).tolist() for above in level]
        level = [child for family in families for child in family if not tree.forest.unplaced[child]]
        more = [one for family in families if len(family) > 1 for one in family if not tree.forest.unplaced[one]]
        if asked and len(asked) + len(more) > MOST_ASKED:
            break
        asked += more
    return asked or level


def _parents(tree: CategoryTree, category: int) -> str:
    return " > ".join(map(tree.title, tree.path(category)[:-1]))


def titles_prompt(tree: CategoryTree, category: int = ROOT) -> str:
    """Write a text that asks for the titles of the categories inside one, for as many levels as a chat can take."""
    language = "English" if tree.title_sources.language is ENGLISH else "the language of the item names"
    lines = [
        "Please write a title for each of these categories of my shop, fit for its menu.",
        f"Use at most {MENU_WORDS} words and {MENU_CHARACTERS} characters, in {language}. A title must be true of "
        "nearly all the items, add something to its parent, and differ from its siblings. Keep a title that is good "
        "already.",
        *([f"Never use: {', '.join(tree.not_in_titles)}."] if tree.not_in_titles else []),
        "Answer with a table of two columns, the category's number and its new title.",
        "",
        "number | parent | current title | typical items",
    ]
    products = tree.data.products
    for one in _asked(tree, category if category == ROOT else tree.check(category)):
        names = dict.fromkeys(products.names[products.of_item[tree.items_of(one)[: 10 * EXAMPLES]]])
        examples = "; ".join(clipped(name, LONGEST_EXAMPLE) for name in list(names)[:EXAMPLES])
        cells = [str(one), _parents(tree, one) or "-", tree.title(one), examples]
        lines.append(" | ".join(" ".join(cell.replace("|", "/").split()) for cell in cells))
    return "\n".join(lines) + "\n"


def _title_column(header: list[str]) -> int | None:
    for pattern in (NEW_TITLE, TITLE):
        if found := [at for at, cell in enumerate(header) if pattern.search(cell) and len(cell) < LONGEST_HEADER]:
            return found[-1] if pattern is TITLE else found[0]
    return None


def _from_json(value: object) -> Iterator[Row]:
    if isinstance(value, list):
        if len(value) == 2 and str(value[0]).isdigit() and isinstance(value[1], str):
            yield int(value[0]), [value[1]]
        for entry in value:
            yield from _from_json(entry)
    elif isinstance(value, dict):
        numbers = [str(cell) for key, cell in value.items() if str(cell).isdigit() and "parent" not in key.lower()]
        texts = {key: cell for key, cell in value.items() if isinstance(cell, str) and not cell.isdigit()}
        if numbers and texts:
            yield int(numbers[0]), [list(texts.values())[_title_column(list(texts)) or 0]]
        for key, cell in value.items():
            yield from [(int(key), [cell])] if key.isdigit() and isinstance(cell, str) else _from_json(cell)


def cells_of(line: str) -> list[str]:
    """Cut a line of a Markdown, tab-separated or CSV table into its cells."""
    for mark in ("|", "\t"):
        if mark in line:
            return [cell.strip() for cell in line.strip().strip(mark).split(mark)]
    if found := re.match(r'"?(?:\d+|number|id|category)"?([,;])', line, re.I):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=found[1], skipinitialspace=True))]
    return [line]


def _from_lines(text: str) -> Iterator[Row]:
    title_column = None
    width = 0  # of the header
    waiting = None  # a number whose title is on the next line, as when a copied table comes as a cell a line
    for line in filter(None, (line.strip() for line in text.splitlines())):
        cells = cells_of(line)
        found = NUMBER.match(LIST_NUMBER.sub("", cells[0]))
        if waiting is not None and not found and len(cells) == 1:
            yield waiting, cells
        waiting = None
        if not found:
            if _title_column(cells):
                title_column = _title_column(cells)
                width = len(cells)
        elif len(cells) == 1 and not found[2]:
            waiting = int(found[1])
        elif title_column and len(cells) == width:
            yield int(found[1]), [cells[title_column]]
        else:
            has_commas = len(cells) > 2 and "|" not in line and "\t" not in line and not title_column
            yield int(found[1]), [", ".join(cells[1:])] if has_commas else [found[2], *cells[1:]]


def bare_cell(cell: str) -> str:
    """Return a cell without its markup, its remarks, and whatever stands before an arrow."""
    text = ARROW.split(cell)[-1]
    if bold := re.match(r"\s*\*\*(.+?)\*\*\s*[(–—:-]", text):  # a remark follows
        text = bold[1]
    text = re.sub(r"\s*[*_]*\((was|keep|kept|unchanged|no change|previously|formerly)\b.*$", "", text, flags=re.I)
    return " ".join(text.replace("\\&", "&").replace("&amp;", "&").strip(' *_`"“”«»「」,').split())


def _new_title(tree: CategoryTree, category: int, cells: list[str]) -> str:
    """Return the title among a row's cells, which may also repeat the question; or "" if it has none."""
    texts = [text for text in map(bare_cell, cells) if any(map(str.isalpha, text)) and len(text) <= LONGEST_TITLE]
    if len(texts) < 2:
        return "".join(texts)
    language = tree.title_sources.language
    asked = {gist(_parents(tree, category), language), gist(tree.title(category), language)}
    return next((text for text in texts if gist(text, language) not in asked and ";" not in text), tree.title(category))


def assistant_titles(tree: CategoryTree, answer: str) -> pd.DataFrame:
    """Read the titles in a chat assistant's answer, whether that is a table, a list or JSON.

    Args:
        tree: The tree that `assistant_prompt` was written for.
        answer: All of the assistant's answer.

    Returns:
        `category, old, new` for each title that would change, to be looked over and then given to `edits.name_all`.

    Example:
        >>> table = hltaf.assistant_titles(tree, "0: Family favourites")
    """
    rows: list[Row] = []
    if found := re.search(r"[\[{].*[\]}]", answer, re.S):
        with suppress(ValueError, RecursionError):
            rows = list(_from_json(json.loads(found[0])))
    titles: dict[int, str] = {}
    strangers = 0
    for category, cells in rows or _from_lines(answer):
        if category >= len(tree.sizes) or not tree.sizes[category]:
            strangers += 1
        elif title := _new_title(tree, category, cells):
            titles[category] = title
    if len(titles) <= strangers:
        raise HltafError(
            "The answer has no titles for this tree's categories. Paste all of it, with each category's number beside "
            "its title, as the text for the assistant asks."
        )
    changed = [(one, tree.title(one), new) for one, new in titles.items() if new != tree.title(one)]
    return pd.DataFrame(changed, columns=["category", "old", "new"])


def as_edits(table: pd.DataFrame) -> list[Edit]:
    """Return one edit for all the rows of `assistant_titles`, or none."""
    return [edits.name_all(dict(zip(table["category"], table["new"], strict=True)))] if len(table) else []
