"""Bringing the JSON of an earlier format version up to the present one."""

from typing import Any


def migrate(manifest: dict[str, Any], texts: dict[str, Any]) -> None:
    """In place."""
    if manifest["version"] == 1:
        texts |= {"details": [], "unsold": {}}
        manifest |= {"name_use": {}, "ledger": None, "choice": None, "changes": None}
        for entry in manifest["report"]["dropped"]:
            if entry["reason"].startswith("more cells"):  # these held whole rows, with columns that were never used
                entry["examples"] = []
        if manifest["settings"] is not None:
            manifest["settings"] |= {"name_weight": 0}
    if manifest["version"] <= 2:
        manifest["basis"] = {}
        texts |= {"kinds": None, "unsold_kinds": {}, "titles": []}
