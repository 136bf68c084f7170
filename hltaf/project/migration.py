"""A file of an earlier format version is brought up to the present one here."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data.days import UNDATED
from hltaf.data.interactions import Interactions
from hltaf.data.lines import Lines, Opening
from hltaf.data.opening import balance
from hltaf.data.recipe import GUESSED, LINE_NUMBERS, ORDERS, PROVED
from hltaf.features.spelling import spelling_matrix
from hltaf.project import checks
from hltaf.project.archive import Archive

SUMS = {"item": np.int32, "day": np.int32, "currency": np.int16, "units": np.float64, "amount": np.float64}


def migrate(archive: Archive, manifest: dict[str, Any], texts: dict[str, Any]) -> None:
    """Change a file's two documents, in place, to what the present version would have written."""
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
        texts |= {"kinds": None, "unsold_kinds": {}, "titles": [], "lines": None}
        manifest["report"]["recipe"] = _recipe(manifest["report"])
    if manifest["version"] <= 3:
        manifest |= {"basis": _basis(manifest), "draft": None, "spare": None}
        texts |= {"menu": {}, "unsold_beside": {}, "poor_examples": []}
        if texts["kinds"] is not None:
            texts |= _from_kinds(archive, texts)


def _basis(manifest: dict[str, Any]) -> dict[str, Any]:
    """Join the two records in which earlier versions said what a tree rests on."""
    names = checks.typed(manifest.pop("name_use") or {}, dict, "settings")
    basis = checks.typed(manifest["basis"] or {}, dict, "settings")
    weight = names.get("weight", 0)
    basis["vocabulary_share"] = basis.pop("known", 0)
    return basis | {"name_weight": weight, "has_words": names.get("has_words", False), "names_describe": bool(weight)}


def _department_prefix(key: str) -> str:
    """Return how the keys of a kind's department begin. Version 3 wrote a key as "trade/department/kind"."""
    return "/".join(key.split("/")[:2]) + "/"


def _from_kinds(archive: Archive, texts: dict[str, Any]) -> dict[str, Any]:
    """Keep what version 3's kinds of goods decided: which items make poor labels, and where unsold products stand."""
    ids = checks.checked_ids(texts["item_ids"], "ids")
    keys = checks.typed(texts["kinds"], list[str], "kinds")
    of_item = checks.whole_numbers(archive.array("kinds/of_item"), (len(ids),), -1, len(keys), "kinds")
    is_sure = checks.of_kind(archive.array("kinds/certainty"), np.int8, len(ids), "kinds") > 0
    key_of_item = pd.Index([*keys, ""], dtype="str")[np.where(is_sure, of_item, -1)]
    unsold = {item: key for item, key in checks.typed(texts["unsold_kinds"], dict[str, str], "kinds").items() if key}
    spelling = spelling_matrix([*texts["item_names"], *(texts["unsold"][item] for item in unsold)] if unsold else [])
    beside = {}
    for row, (item, key) in enumerate(unsold.items(), len(ids)):
        kin = np.flatnonzero(key_of_item == key)
        if not len(kin):
            kin = np.flatnonzero(key_of_item.str.startswith(_department_prefix(key)))
        likeness = (spelling[kin] @ spelling[row].T).toarray()
        beside[item] = ids[kin[likeness.argmax()]] if len(kin) else ""
    return {"unsold_beside": beside, "poor_examples": ids[~is_sure].tolist()}


def _recipe(report: dict[str, Any]) -> dict[str, Any]:
    """Return a recipe from the report of version 1 or 2, which said in its notes what a recipe now holds."""
    notes = " ".join(report.setdefault("notes", []) + report.get("warnings", []))
    columns = report.pop("columns", {})
    recipe = {"layout": report.pop("layout", "events"), "columns": columns, "options": report.pop("options", {})}
    if "The user is the line number" in notes:
        recipe["users"] = LINE_NUMBERS
    elif "No order has a customer" in notes or "There is no customer column" in notes:
        recipe["users"] = ORDERS
    if found := re.search(r"” was read as (day|month) first\.", notes):
        recipe["date_order"] = {
            "day_first": found[1] == "day",
            "basis": GUESSED if "cannot be known" in notes else PROVED,
        }
    if "amount" in columns:
        recipe["money"] = {"gross": [columns["amount"]]}
    elif "price" in columns:
        recipe["money"] = {"gross": [columns[role] for role in ("price", "quantity") if role in columns]}
    report["notes"] = [note for note in report["notes"] if "had no customer. Each is a guest" not in note]
    return recipe


def opening_balance(archive: Archive, about: dict[str, Any], data: Interactions) -> Lines:
    """Return the order lines that stand for version 2's sums of sales, with its marks of what they count."""
    count = len(archive.array("sales/item"))
    marks = archive.array("sales/counted")
    sums = {name: checks.of_kind(archive.array(f"sales/{name}"), kind, count, "sales") for name, kind in SUMS.items()}
    first, last = (checks.typed(about[name], int, "sales") for name in ("first_day", "last_day"))
    currencies = checks.typed(about["currencies"], list[str], "sales")
    dated = sums["day"][sums["day"] != UNDATED]
    checks.whole_numbers(sums["item"], (count,), 0, len(data.item_ids), "sales")
    checks.whole_numbers(sums["currency"], (count,), 0, len(currencies), "sales")
    checks.whole_numbers(dated, dated.shape, first - 30, last + 1, "sales")
    checks.require(currencies and np.isfinite(sums["units"]).all() and not np.isinf(sums["amount"]).any(), "sales")
    orders = archive.array("orders/marks") if archive.has("orders/marks") else np.zeros(0, np.uint64)
    opening = checks.checked_opening(Opening(first, last, orders, marks))
    return balance(data, pd.DataFrame(sums), currencies, opening)
