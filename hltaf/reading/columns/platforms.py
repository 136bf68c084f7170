"""The shop systems of platforms.toml."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from hltaf.reading.columns.evidence import NEARLY_AS_FULL
from hltaf.reading.columns.table import Table
from hltaf.reading.options import ROLES, ReadOptions
from hltaf.text.lexicon import fold

_PROFILES: list[dict[str, Any]] = tomllib.loads(Path(__file__).with_name("platforms.toml").read_text("utf-8"))[
    "platform"
]


class OrderExport(NamedTuple):
    """A platform's profile, applied to one table."""

    name: str
    roles: dict[str, int | None]  # None: there is no such column
    sums: dict[str, int | None]  # by the kinds of sums.py
    habits: dict[str, Any]  # as the fields of `Events`
    statuses: tuple[str, ...] | None  # the columns that say whether an order counts; None if they are guessed


def plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(name[:100])))


def _profile(names: list[str]) -> dict[str, Any] | None:
    present = set(map(plain, names[:300]))
    return next((profile for profile in _PROFILES if present >= set(profile["has"])), None)


def is_known_header(row: list[str]) -> bool:
    return len(row) > 2 and _profile(row) is not None


def platform_of(table: Table) -> OrderExport | None:
    """Return the profile whose headers the table has, with its names turned into columns."""
    if not table.has_header or not (profile := _profile(table.names)):
        return None
    names = list(map(plain, table.names))
    roles = dict[str, int | None]()
    for role in ROLES:
        listed = profile.get("name_column" if role == "name" else role, [] if role == "branch" else None)
        filled = {names.index(name): len(table.values(names.index(name))) for name in listed or () if name in names}
        enough = max(1, NEARLY_AS_FULL * max(filled.values(), default=0) * (role == "user"))
        if role == "item" and len(filled) > 1:  # a name stands in for a missing SKU line by line, and not for the file
            filled = {
                at: count for at, count in filled.items() if names[at] not in profile.get("name_column", ())
            } or filled
        if filled or listed == [] or (role == "amount" and listed and "price" in roles):
            roles[role] = next((at for at, count in filled.items() if count >= enough), next(iter(filled), None))
    sums = {
        kind: next((names.index(name) for name in listed if name in names), None)
        for kind, listed in profile.get("sums", {}).items()
    }
    habits = {
        habit: value in names if habit == "units_are_net" else value
        for habit, value in profile.get("habits", {}).items()
    }
    statuses = tuple(table.names[names.index(name)] for name in profile.get("status", ()) if name in names)
    return OrderExport(profile["name"], roles, sums, habits, statuses or None)


def decimal_mark_of(options: ReadOptions, platform: OrderExport | None) -> str | None:
    """Return the decimal mark that the user gave, or else the platform's, if either is known."""
    return options.decimal_mark or (platform.habits.get("decimal_mark") if platform else None)
