"""Answers from someone else: a table that was filled in, or what a chat assistant wrote. hltaf itself sends nothing."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.reading.reader import read_table
from hltaf.remembering import attached
from hltaf.text.lexicon import fold
from hltaf.titles.wording import MENU_CHARACTERS, MENU_WORDS, clipped
from hltaf.tree.assistant import LONGEST_TITLE, bare_cell, cells_of
from hltaf.tree.categories import CategoryTree
from hltaf.tree.lesson import Lesson

ASKED_OF_AN_ASSISTANT = 150  # items; these place over nine tenths of a shop, and a chat answers them in one go
LONGEST_NAME = 90  # characters of an item's name, which keeps the text short enough for a chat
CODE_DIGITS = 8  # of an item's code; enough that two items seldom share one
CODE = re.compile(rf"\bP\d{{{CODE_DIGITS}}}\b", re.I)
BETWEEN_CELLS = re.compile(r"\s+[-–—=]+>?\s+|\s*[→⇒]\s*|:\s+")


def read_answers(source: Any, data: Interactions) -> dict[str, str]:
    """Read the rows of a table of `item` and `department` that are filled in.

    A spreadsheet may have changed an id such as 007, so an unknown one is looked for by the row's `name`.
    """
    table = read_table(source, ["item", "department"], ["name"])
    table = table[table["department"].str.strip() != ""]
    items = table["item"].to_numpy(object, copy=True)
    if "name" in table:
        is_unique = ~data.item_names.duplicated(keep=False)
        by_name = data.item_names[is_unique].get_indexer(table["name"])
        is_lost = ~table["item"].isin([*data.item_ids, *data.unsold]).to_numpy() & (by_name >= 0)
        items[is_lost] = data.item_ids[is_unique][by_name[is_lost]]
    return dict(zip(items, table["department"], strict=True))


def _code(item: str) -> str:
    """Return a short stand-in for an item's id, which stays the same when the project gets more items."""
    digest = hashlib.blake2b(item.encode(errors="replace"), digest_size=8).digest()
    return f"P{int.from_bytes(digest) % 10**CODE_DIGITS:0{CODE_DIGITS}}"


@attached
def _item_of_code(data: Interactions) -> dict[str, int]:
    """Return the position of each code's item. Of two with one code, the one with more users is asked first."""
    return {_code(data.item_ids[at]): at for at in data.item_users.argsort(kind="stable").tolist()}


def menu_prompt(lesson: Lesson, has_own_menu: bool) -> str:
    """Write a text that asks a chat assistant to place well-chosen items, and for a menu unless the owner has one."""
    data = lesson.tree.data
    if has_own_menu:
        task = [f"My shop's menu has these departments: {'; '.join(lesson.departments)}."]
    else:
        task = [
            "Please make the top level of my shop's menu, from the sample of its items below.",
            f"Use 6 to 20 departments, with titles of at most {MENU_WORDS} words and {MENU_CHARACTERS} characters, in "
            "the language of the item names. Avoid a department for “other” things.",
        ]
    lines = [
        *task,
        "Put each item in the one department where a shopper would look for it. Leave out any that you cannot tell.",
        "Answer with a table of two columns, the item's code and its department.",
        "",
        "code | item",
    ]
    for at in lesson.next_items(ASKED_OF_AN_ASSISTANT, evenly=not has_own_menu).tolist():
        name = " ".join(data.item_names[at].replace("|", "/").split())
        lines.append(f"{_code(data.item_ids[at])} | {clipped(name, LONGEST_NAME)}")
    return "\n".join(lines) + "\n"


def _json_as_lines(value: Any, heading: str = "") -> Iterator[str]:
    """Write JSON of any shape as the lines of a table."""
    if isinstance(value, dict):
        texts = [cell for cell in value.values() if isinstance(cell, str)]
        if any(map(CODE.fullmatch, texts)):
            yield " | ".join([heading, *texts])
            return
        for key, cell in value.items():
            titles = [text for text in texts if not CODE.search(text)] if isinstance(cell, list) else []
            yield from _json_as_lines(cell, titles[0] if titles else key)
    elif isinstance(value, list):
        if len(value) > 1 and all(isinstance(cell, str) for cell in value) and not CODE.search(value[-1]):
            yield " | ".join(value)
        else:
            yield from (line for entry in value for line in _json_as_lines(entry, heading))
    else:
        yield f"{heading} | {value}"


def _lines_of(answer: str) -> list[str]:
    if found := re.search(r"[\[{].*[\]}]", answer, re.S):
        with suppress(ValueError, RecursionError):
            return list(_json_as_lines(json.loads(found[0])))
    return [line.strip() for line in answer.splitlines() if line.strip()]


def _title_in(line: str, names: list[str]) -> str:
    """Return the department that a line gives, or "" if it has only codes and the items' own names."""
    rest = CODE.sub("", line)
    for name in names:
        shown = clipped(" ".join(name.replace("|", "/").split()), LONGEST_NAME)
        without = re.sub(re.escape(shown), "|", rest, count=1, flags=re.I)
        # A cell with nothing else is the department after all, as “Tea” may be of an item called Tea.
        rest = without if any(map(str.isalpha, without)) or "|" not in rest else rest
    cells = [part for cell in cells_of(rest) for part in BETWEEN_CELLS.split(cell)]
    titles = [bare_cell(re.sub(r"^\W*(\d+[.)]\s)?[\s#*•,;:-]*|[\s,;:-]+$", "", cell)) for cell in cells]
    return next((title for title in titles[::-1] if any(map(str.isalpha, title)) and len(title) <= LONGEST_TITLE), "")


def assistant_answers(tree: CategoryTree, answer: str) -> pd.DataFrame:
    """Read the departments that a chat assistant gave to items, in a table, a list, or under headings.

    Args:
        tree: The tree that `assistant_prompt(tree, menu=True)` was written for.
        answer: All of the assistant's answer.

    Returns:
        `item, name, department`, to be looked over and then given to `teach`.

    Example:
        >>> code = hltaf.assistant_prompt(tree, menu=True).splitlines()[-1].split()[0]
        >>> table = hltaf.assistant_answers(tree, f"{code} | Comedies")
    """
    data = tree.data
    item_of_code = _item_of_code(data)
    departments: dict[int, str] = {}
    spelled: dict[str, str] = {}
    heading = ""
    for line in _lines_of(answer):
        codes = [code.upper() for code in CODE.findall(line)]
        items = [item_of_code[code] for code in codes if code in item_of_code]
        title = _title_in(line, data.name_array[items].tolist())
        if not codes:
            heading = "" if "|" in line or "\t" in line else title
        elif title := title or heading:
            departments |= dict.fromkeys(items, spelled.setdefault(fold(title), title))
    if not departments:
        raise HltafError(
            "The answer places none of this shop's items. Paste all of it, with each item's code beside its "
            "department, as the text for the assistant asks."
        )
    items = list(departments)
    return pd.DataFrame(
        {"item": data.item_ids[items], "name": data.item_names[items], "department": departments.values()}
    )
