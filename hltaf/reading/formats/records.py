"""JSON and JSON Lines: records, however nested, as rows."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.columns.sums import header_has
from hltaf.reading.columns.vocabulary import SURE, name_scores, sure_roles
from hltaf.reading.grid import Grid, grid_of_rows
from hltaf.reading.values import parse_number

OPENING = re.compile(rb'\s*(?://[^\n]*\s*)*(?:\{\s*["}]|\[\s*(?:[\[{]|\]\s*$|"[^"\n]*"\s*[,\]]|-?\d+\s*,))')
COMMENTS_AND_LAST_COMMAS = re.compile(r'("(?:[^"\\]|\\.)*+")|//[^\n]*|,(?=\s*[\]}])')
BETWEEN_VALUES = re.compile(r"[\s,\x1e]*")


def looks_like_json(text: bytes) -> bool:
    return bool(OPENING.match(text[:4096]))


def json_grids(name: str, text: bytes) -> list[Grid]:
    """Return the tables of a JSON or JSON Lines file. Comments and trailing commas are tolerated."""
    limits.check_size(name, len(text), limits.MOST_PARSED_BYTES)
    try:
        try:
            values = list(_values(text.decode()))
        except json.JSONDecodeError:
            values = list(_values(COMMENTS_AND_LAST_COMMAS.sub(lambda found: found[1] or "", text.decode())))
        if len(values) == 1 and len(tables := _tables_in(values[0])) > 1:
            return [replace(table_of_records(name, "JSON", rows), part=key) for key, rows in tables.items()]
        records = values if len(values) > 1 else _records_in(values[0])
        if all(isinstance(record, list) for record in records):
            return [grid_of_rows(name, "JSON", records)]
        return [table_of_records(name, "JSON", records)]
    except json.JSONDecodeError as error:
        raise HltafError(
            f"{name} is not valid JSON at line {error.lineno} ({error.msg}). It may be cut short; export it again."
        ) from error
    except RecursionError as error:
        raise HltafError(f"{name} is nested too deeply to be a table. Export a flat list of records.") from error


def table_of_records(name: str, form: str, records: list[Any]) -> Grid:
    """Flatten records into a grid with a column for each key."""
    flat = [
        row for record in records for row in _flatten(record if isinstance(record, dict) else {"value": record}, "")
    ]
    names = list(dict.fromkeys(key for row in flat for key in row))
    limits.check_columns(name, len(names))
    if len(names) * len(flat) > 4 * limits.MOST_CELLS:
        raise HltafError(f"{name} has more than {4 * limits.MOST_CELLS:,} cells, which is the limit. Export it as CSV.")
    return grid_of_rows(name, form, [names, *([row.get(key) for key in names] for row in flat)], has_names=True)


def _values(text: str) -> Iterator[Any]:
    # Numbers stay as they were written, so no id passes through a float.
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)
    position = 0
    while (position := BETWEEN_VALUES.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        value, position = decoder.raw_decode(text, position)
        yield value


def _tables_in(value: Any) -> dict[str, list[Any]]:
    """Return the lists of records in a document that is not itself the record of one user or order.

    Beside several such lists, a section about a user describes whoever exported them.
    """
    if not isinstance(value, dict):
        return {}
    tables = {key: part for key, part in value.items() if isinstance(part, list) and part and isinstance(part[0], dict)}
    own = [key for key, part in value.items() if not isinstance(part, list | dict if len(tables) > 1 else list)]
    return {} if any({"user", "order"} & name_scores(key).keys() for key in own) else tables


def _records_in(value: Any) -> list[Any]:
    """Return the records of one JSON document, in the arrangements that APIs and pandas write."""
    if not isinstance(value, dict) or not value:
        return list(value)
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return [value["columns"], *value["data"]]
    parts = list(value.values())
    names_roles = any(max(name_scores(key).values(), default=0) >= 70 for key in value)
    if any(isinstance(part, list) and part and isinstance(part[0], dict) for part in parts):
        return max(_tables_in(value).values(), key=len, default=[value])
    if all(isinstance(part, list) for part in parts):
        if names_roles:
            return [dict(zip(value, row, strict=False)) for row in zip(*parts, strict=False)]
        return [{"user": key, "item": items} for key, items in value.items()]
    nested = [part for part in parts if isinstance(part, dict)]
    if len(nested) == len(parts) > 1:
        if not names_roles:
            return parts
        return [{key: column.get(row) for key, column in value.items()} for row in nested[0]]
    return _records_in(max(nested, key=len)) if nested and not names_roles else [value]


def _flatten(record: dict[str, Any], prefix: str) -> list[dict[str, Any]]:
    """Flatten a record into rows.

    Nested keys are joined by dots, a list of refunds is summed, and the one list most likely to hold the items gives a
    row for each.
    """
    row: dict[str, Any] = {}
    lists: dict[str, list[Any]] = {}

    def walk(part: dict[str, Any], path: str) -> None:
        for key, value in part.items():
            if isinstance(value, dict):
                walk(value, f"{path}{key}.")
            elif isinstance(value, list):
                lists[path + key] = value
            else:
                row[path + key] = value

    walk(record, prefix)
    for key in [key for key in lists if header_has(key, "refund_header")]:
        totals = [parse_number(str(entry.get("total"))) for entry in lists.pop(key) if isinstance(entry, dict)]
        row[f"{key}.total"] = round(sum(totals), 6) if totals else None
    if not lists:
        return [row]

    def promise(key: str, role: str = "item") -> int:
        """Score how surely a list holds items or users, by its own name and by those of its records' fields."""
        fields = [field for entry in lists[key][:1] if isinstance(entry, dict) for field in entry]
        inner = max((name_scores(field).get(role, 0) for field in fields), default=0)
        return name_scores(key).get(role, 0) + inner * (inner >= SURE)

    key = max(lists, key=promise)
    own_roles = sure_roles(own.removeprefix(prefix) for own in row)
    people = max(lists, key=lambda key: promise(key, "user"))
    if "item" in own_roles and not own_roles & {"user", "order"} and promise(people, "user") >= SURE:
        key = people  # as a play of a game lists its players
    elif not promise(key) and any(name_scores(own).get("item") for own in row):
        return [row]  # tags or genres beside an item
    inner = [_flatten(entry, key + ".") if isinstance(entry, dict) else [{key: entry}] for entry in lists[key]]
    return [row | more for rows in inner for more in rows] or [row]
