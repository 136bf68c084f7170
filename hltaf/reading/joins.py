"""Joining order lines to their orders, customers and products."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import ID, header_words, name_scores, sure_roles
from hltaf.reading.grid import Loaded, cell_text, text_column
from hltaf.reading.values import as_text, encode
from hltaf.text.lexicon import fold

LEAST_MATCH = 0.5  # of the first rows' keys
MOST_BROUGHT = 80  # columns of a table that are searched for keys, or brought over
OWN_ROLES = {"item", "name", "order", "quantity", "price", "amount"}  # an order's total is never a line's


class Link(NamedTuple):
    """A column of the lines that refers to the key of another table."""

    role: str  # "order", "user" or "item"
    column: int
    sides: list[Table]  # one table, perhaps in parts
    key: int


def table_name(table: Table) -> str:
    return table.grid.part or table.grid.name


def _squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name))


def _refers(lines: Table, column: int, side: Table, key: int) -> bool:
    """Tell by a foreign key, or else by their names, whether a column refers to another table's."""
    name = lines.names[column]
    other = side.names[key]
    table = PurePosixPath(table_name(side)).name.partition(".")[0]
    if declared := lines.grid.references.get(name):
        return fold(declared[0]) == fold(side.grid.part) and (
            fold(declared[1]) == fold(other) or (not declared[1] and key == 0)
        )
    roles = sure_roles([name]) & {"order", "user", "item"}
    is_id = bool(ID.intersection(header_words(name)))
    if _squashed(other) in ("id", "entityid"):
        stem = re.sub("id$", "", _squashed(name))
        return bool(stem) and (
            bool(re.search(f"{re.escape(stem)}(e?s)?$", _squashed(table)))
            or (bool(roles & sure_roles([table])) and len(header_words(table)) == 1)
        )
    return (_squashed(name) == _squashed(other) and (is_id or bool(roles))) or bool(
        roles & sure_roles([other]) and is_id and ID.intersection(header_words(other))
    )


def links_from(lines: Table, sides: list[Table]) -> Iterator[Link]:
    """Yield the links that the columns' names suggest, to keys that do not repeat.

    The values are compared when the join is made.
    """
    has_item = "item" in sure_roles(lines.names)
    for column, name in enumerate(lines.names[:MOST_BROUGHT]):
        role = next(iter(sure_roles([name]) & {"order", "user", "item"}), "" if has_item else "item")
        for side in sides if role and _squashed(name) != "id" else ():
            for key in range(min(len(side.names), MOST_BROUGHT)):
                if _refers(lines, column, side, key) and len(set(keys := side.values(key))) == len(keys) > 0:
                    yield Link(
                        role,
                        column,
                        [
                            other
                            for other in sides
                            if other.names == side.names and (other is side or other.grid.form != "an SQLite database")
                        ],
                        key,
                    )


def wanted_columns(lines: Table, link: Link) -> list[int]:
    """Choose what a join brings.

    That is all of an order but its sums, a customer's better id, or a product's missing price.
    """
    side = link.sides[0]
    present = set(map(fold, lines.names))
    free = [at for at, name in enumerate(side.names[:MOST_BROUGHT]) if at != link.key and fold(name) not in present]
    if link.role == "order":
        return [at for at in free if not OWN_ROLES & name_scores(side.names[at]).keys()]
    if link.role == "user":
        return [
            at for at in free if "unique" in header_words(side.names[at]) and "user" in sure_roles([side.names[at]])
        ]
    has_money = sure_roles(lines.names) & {"price", "amount"}
    return [] if has_money else [at for at in free if "price" in sure_roles([side.names[at]])][:1]


def joined(lines: Table, link: Link, columns: list[int]) -> Table | None:
    """Return the lines with those columns of the other table, or None if the keys do not match."""
    parts = [side.grid.load(side.skip, len(side.names), [link.key, *columns]).columns for side in link.sides]
    keys, *brought = (
        found[0]
        if len(found) == 1
        else pa.chunked_array(
            [chunk for part in found for chunk in pa.chunked_array(as_text(part)).chunks], pa.string()
        )
        for found in zip(*parts, strict=True)
    )
    known = encode(keys, table_name(lines)).column()
    name = table_name(lines)
    width = len(lines.names)

    def places(column: pa.ChunkedArray) -> pa.Array:
        coded = encode(column, name)
        return pc.index_in(coded.texts, known).take(pa.array(coded.codes, mask=coded.codes < 0))

    first = places(text_column(row[link.column] for row in lines.body))
    if len(first) - first.null_count < max(1, LEAST_MATCH * len(lines.values(link.column))):
        return None

    def load(skip: int, _: int, positions: Sequence[int]) -> Loaded:
        own = [link.column, *(at for at in positions if at < width)]
        loaded = lines.grid.load(skip, width, own)
        found = dict(zip(own, loaded.columns, strict=True))
        rows = places(loaded.columns[0]) if max(positions) >= width else np.zeros(0, int)
        return loaded._replace(
            columns=[found[at] if at < width else brought[at - width].take(rows) for at in positions]
        )

    more = [[cell_text(cell).strip() for cell in column.take(first).to_pylist()] for column in brought]
    body = [[*row, *cells] for row, *cells in zip(lines.body, *more, strict=True)]
    names = [*lines.names, *(link.sides[0].names[at] for at in columns)]
    return replace(lines, grid=replace(lines.grid, load=load), names=names, body=body)
