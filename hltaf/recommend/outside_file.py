"""Read an outside recommender's table of user, item, and score or rank."""

import re
from typing import Any, NamedTuple

import numpy as np

from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.table import Table, find_column
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.options import ReadOptions
from hltaf.reading.sources import open_tables
from hltaf.reading.values import Coded, encode, numbers, parse_number
from hltaf.text.lexicon import fold

# Names of the column that orders the lists, each with whether it is a rank. The surest come first: a rating beside a
# prediction is what the user really gave.
MERIT_NAMES = [
    (re.compile(r"pred|^est(imate.*)?$"), False),
    (re.compile(r"score|prob|relevance|similarity"), False),
    (re.compile(r"(?<![a-z])(rank|position|rang)"), True),
    (re.compile(r"rating|weight"), False),
]
OBSERVED = re.compile("true|actual|observed|average|avg|mean")
THIRD_COLUMN = 2  # its position; after the user and the item, it may hold a score or a rank


class OutsideRows(NamedTuple):
    """The rows of the table."""

    users: Coded
    items: Coded
    merit: np.ndarray  # higher is better; NaN for a row that cannot be used
    notes: list[str]


def _open(source: Any) -> Table:
    return open_tables(source, ReadOptions(layout="events")).tables[0]


def column_names(source: Any) -> list[str]:
    """Return the names of the table's columns."""
    return _open(source).names


def _merit_column(table: Table, score: str | None, rank: str | None) -> tuple[int | None, bool]:
    """Find the column that orders each user's items, and say whether it is a rank, where lower is better."""
    if score is not None and rank is not None:
        raise HltafError("Give the column of scores or the column of ranks, not both.")
    if score is not None:
        return find_column(table, score), False
    if rank is not None:
        return find_column(table, rank), True

    names = {at: fold(name) for at, name in enumerate(table.names) if not sure_roles([name]) & {"user", "item"}}
    for pattern, is_rank in MERIT_NAMES:
        if found := [at for at, name in names.items() if pattern.search(name)]:
            at = min(found, key=lambda at: bool(OBSERVED.search(names[at])))
            return at, is_rank or ("rank" in names[at] and "score" not in names[at])

    # Without a telling name it is the third column, which is a rank if it counts through the first user's rows.
    values = [parse_number(value) for value in table.values(THIRD_COLUMN)] if len(table.names) > THIRD_COLUMN else []
    if not values or np.isnan(values).all():
        return None, True
    first_user = table.body[0][0]
    own = sorted(value for row, value in zip(table.body, values, strict=False) if row[0] == first_user)
    return THIRD_COLUMN, own in (list(range(len(own))), list(range(1, len(own) + 1)))


def read_outside(source: Any, score: str | None, rank: str | None) -> OutsideRows:
    """Read the table. `score` or `rank` names the column that orders it; without either, that is guessed."""
    table = _open(source)
    at, is_rank = _merit_column(table, score, rank)
    roles, notes, *_ = assign_roles(table, ReadOptions(rating=None if at is None else str(at + 1)))
    loaded = table.grid.load(table.skip, len(table.names), [roles["user"], roles["item"], at or 0])
    users = encode(loaded.columns[0], table.grid.name)
    items = encode(loaded.columns[1], table.grid.name)
    if at is None:
        merit = -np.arange(len(users.codes), dtype=float)
        notes.append("There is no score or rank column, so each user's first row counts as their best.")
    else:
        merit = numbers(loaded.columns[2]) * (-1 if is_rank else 1)
        notes.append(f"“{table.names[at]}” was read as a {'rank: lower' if is_rank else 'score: higher'} is better.")
    merit = np.where((users.codes < 0) | (items.codes < 0), np.nan, merit)
    if unusable := np.count_nonzero(np.isnan(merit)) + len(loaded.overlong):
        notes.append(f"Left out {counted(unusable, 'row')} with no user, item or number.")
    return OutsideRows(users, items, merit, notes)
