"""The shop systems of platforms.toml."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from hltaf.reading.columns.table import Table
from hltaf.reading.options import ROLES
from hltaf.text.lexicon import fold

_PROFILES: list[dict[str, Any]] = tomllib.loads(Path(__file__).with_name("platforms.toml").read_text("utf-8"))[
    "platform"
]
NEARLY_AS_FULL = 0.8  # a customer column gives way to a later one that is much better filled


class OrderExport(NamedTuple):
    name: str
    roles: dict[str, int | None]  # None: there is no such column
    sums: dict[str, int | None]  # by the kinds of sums.py
    habits: dict[str, Any]  # as the fields of `Events`


def plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(name[:100])))


def _profile(names: list[str]) -> dict[str, Any] | None:
    present = set(map(plain, names[:300]))
    return next((profile for profile in _PROFILES if present >= set(profile["has"])), None)


def is_known_header(row: list[str]) -> bool:
    return len(row) > 2 and _profile(row) is not None


def platform_of(table: Table) -> OrderExport | None:
    if not table.has_header or not (profile := _profile(table.names)):
        return None
    names = list(map(plain, table.names))
    roles = dict[str, int | None]()
    for role in ROLES:
        listed = profile.get("name_column" if role == "name" else role)
        filled = {names.index(name): len(table.values(names.index(name))) for name in listed or () if name in names}
        enough = max(1, NEARLY_AS_FULL * max(filled.values(), default=0) * (role == "user"))
        if role == "item" and len(filled) > 1:  # a name stands in for a missing SKU line by line, and not for the file
            filled = {
                at: count for at, count in filled.items() if names[at] not in profile.get("name_column", ())
            } or filled
        if filled or listed == []:
            roles[role] = next((at for at, count in filled.items() if count >= enough), next(iter(filled), None))
    sums = {
        kind: next((names.index(name) for name in listed if name in names), None)
        for kind, listed in profile.get("sums", {}).items()
    }
    habits = {
        habit: value if isinstance(value, list | bool) else value in names
        for habit, value in profile.get("habits", {}).items()
    }
    return OrderExport(profile["name"], roles, sums, habits)
