"""Naming with any chat assistant, by copy and paste: the text to give it, and the titles in its answer."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from hltaf.errors import HltafError
from hltaf.text.languages import ENGLISH
from hltaf.text.phrases import gist
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.titles.wording import MENU_CHARACTERS, MENU_WORDS, clipped

MOST_ASKED, EXAMPLES, LONGEST_EXAMPLE = 200, 6, 60  # what a chat answers in one go
LONGEST_TITLE = 80  # anything longer is a remark
NEW_TITLE = re.compile(r"new|suggest|propos|better|improved|nuev|nouve|neu|nov|nuov|nieuw|нов|新", re.I)
TITLE = re.compile(r"title|name|t[ií]tulo|titre|titel|titolo|nom|назван|タイトル|名", re.I)
NUMBER = re.compile(r"^\W*(?:category|id|no\.?)?\s*[#№]?\s*(\d{1,9})(?![\w%])[\s.):：\]*_=>→–—-]*(.*)$", re.I)
ARROW = re.compile(r"\s*(?:-+>|=+>|→|⇒|➜|➡️?)\s*")


def _asked(tree: CategoryTree, within: int) -> list[int]:
    """Level by level from the top. An only child is its parent over again."""
    asked, level = list[int](), [within]
    while level and len(asked) < MOST_ASKED:
        families = [tree.children(above).tolist() for above in level]
        level = [child for family in families for child in family if not tree.forest.unplaced[child]]
        more = [one for family in families if len(family) > 1 for one in family if not tree.forest.unplaced[one]]
        if asked and len(asked) + len(more) > MOST_ASKED:
            break
        asked += more
    return asked or level


def assistant_prompt(tree: CategoryTree, category: int = ROOT) -> str:
    """For the categories inside `category`, as many levels as a chat can take. It has no customer and no figure."""
    language = tree.title_sources.language
    lines = [
        "Please write a title for each of these categories of my shop, fit for its menu.",
        f"Use at most {MENU_WORDS} words and {MENU_CHARACTERS} characters, in "
        f"{'English' if language is ENGLISH else 'the language of the item names'}. A title must be true of nearly all "
        "the items, add something to its parent, and differ from its siblings. Keep a title that is good already.",
        *([f"Never use: {', '.join(tree.not_in_titles)}."] if tree.not_in_titles else []),
        "Answer with a table of two columns, the category's number and its new title.",
        "",
        "number | parent | current title | typical items",
    ]
    for one in _asked(tree, category if category == ROOT else tree.check(category)):
        names = dict.fromkeys(tree.data.products.names[tree.data.products.of_item[tree.items_of(one)[:60]]])
        examples = "; ".join(clipped(name, LONGEST_EXAMPLE) for name in list(names)[:EXAMPLES])
        cells = [str(one), " > ".join(map(tree.title, tree.path(one)[:-1])) or "-", tree.title(one), examples]
        lines.append(" | ".join(" ".join(cell.replace("|", "/").split()) for cell in cells))
    return "\n".join(lines) + "\n"


def _from_json(value: object) -> Iterator[tuple[int, list[str]]]:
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


def _title_column(header: list[str]) -> int | None:
    for pattern in (NEW_TITLE, TITLE):
        if found := [at for at, cell in enumerate(header) if pattern.search(cell) and len(cell) < 30]:
            return found[-1] if pattern is TITLE else found[0]
    return None


def _cells(line: str) -> list[str]:
    for mark in ("|", "\t"):
        if mark in line:
            return [cell.strip() for cell in line.strip().strip(mark).split(mark)]
    if found := re.match(r'"?(?:\d+|number|id|category)"?([,;])', line, re.I):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=found[1], skipinitialspace=True))]
    return [line]


def _from_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each number with the cells that could be its title."""
    column, width, waiting = None, 0, None
    for line in filter(None, (line.strip() for line in text.splitlines())):
        cells = _cells(line)
        found = NUMBER.match(
            re.sub(r"^\d+[.)]\s+(?=\W*(category\s*#?|#)?\d+\s*[\]*]*\s*[:→=–—-])", "", cells[0], flags=re.I)
        )
        if waiting is not None and not found and len(cells) == 1:  # a copied table may come as a cell a line
            yield waiting, cells
        waiting = None
        if not found:
            column, width = (_title_column(cells), len(cells)) if _title_column(cells) else (column, width)
        elif len(cells) == 1 and not found[2]:
            waiting = int(found[1])
        elif column and len(cells) == width:
            yield int(found[1]), [cells[column]]
        else:
            is_list = len(cells) > 2 and "|" not in line and "\t" not in line and not column and width in (0, 2)
            yield int(found[1]), [", ".join(cells[1:])] if is_list else [found[2], *cells[1:]]


def _bare(cell: str) -> str:
    text = ARROW.split(cell)[-1]
    if bold := re.match(r"\s*\*\*(.+?)\*\*\s*[(–—:-]", text):  # a remark follows
        text = bold[1]
    text = re.sub(r"\s*[*_]*\((was|keep|kept|unchanged|no change|previously|formerly)\b.*$", "", text, flags=re.I)
    return " ".join(text.replace("\\&", "&").replace("&amp;", "&").strip(' *_`"“”«»「」,').split())


def assistant_titles(tree: CategoryTree, answer: str) -> pd.DataFrame:
    """`category, old, new` for each title that the answer would change."""
    rows: list[tuple[int, list[str]]] = []
    if found := re.search(r"[\[{].*[\]}]", answer, re.S):
        with suppress(ValueError, RecursionError):
            rows = list(_from_json(json.loads(found[0])))
    titles, strangers = dict[int, str](), 0
    for category, cells in rows or _from_lines(answer):
        if category >= len(tree.sizes) or not tree.sizes[category]:
            strangers += 1
            continue
        said = {gist(" > ".join(map(tree.title, tree.path(category)[:-1]))), gist(tree.title(category))}
        texts = [text for text in map(_bare, cells) if any(map(str.isalpha, text)) and len(text) <= LONGEST_TITLE]
        fresh = [text for text in texts if gist(text) not in said and ";" not in text] if len(texts) > 1 else texts
        if texts:
            titles[category] = fresh[0] if fresh else tree.title(category)
    if len(titles) <= strangers:
        raise HltafError(
            "The answer has no titles for this tree's categories. Paste all of it, with each category's number beside "
            "its title, as the text for the assistant asks."
        )
    changed = [(one, tree.title(one), new) for one, new in titles.items() if new != tree.title(one)]
    return pd.DataFrame(changed, columns=["category", "old", "new"])


def as_edits(table: pd.DataFrame) -> list[Edit]:
    """One edit for all of `assistant_titles`, or none."""
    return [edits.name_all(dict(zip(table["category"], table["new"], strict=True)))] if len(table) else []
