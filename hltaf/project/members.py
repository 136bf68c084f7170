"""`Interactions` as the members of a project file, and back."""

from dataclasses import replace
from typing import Any

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.data.recipe import ReadReport
from hltaf.project import checks, line_members
from hltaf.project.archive import Archive
from hltaf.project.migration import opening_balance

IDS = ("user_ids", "item_ids", "item_names")


def texts_of(data: Interactions) -> dict[str, Any]:
    """Return the part of the data that is saved as JSON."""
    texts = {name: getattr(data, name).tolist() for name in IDS} | {"unsold": data.unsold}
    return texts | {"details": line_members.details_as_lists(data.details), "lines": line_members.texts_of(data.lines)}


def arrays_of(data: Interactions) -> dict[str, np.ndarray | None]:
    """Return the part of the data that is saved as arrays, by member name."""
    arrays = {
        "pairs/start": data.matrix.indptr,
        "pairs/items": data.matrix.indices,
        "pairs/times": data.times,
        "users/guest": data.guests,
    }
    if data.orders is not None:
        arrays |= {
            "orders/start": data.orders.indptr,
            "orders/items": data.orders.indices,
            "orders/user": data.order_user,
        }
        arrays |= {"orders/times": data.order_times}
    return arrays | line_members.arrays_of(data.lines)


def _report_from(saved: Any) -> ReadReport:
    """Rebuild the read report. Version 3 kept open questions in the recipe, and its warnings repeat them."""
    report = checks.typed(saved, dict, "read report")
    recipe = checks.typed(report.get("recipe", {}), dict, "read report")
    recipe = {name: value for name, value in recipe.items() if name != "questions"}
    return checks.typed(report | {"recipe": recipe}, ReadReport, "read report")


def data_from(archive: Archive, manifest: dict[str, Any], texts: dict[str, Any]) -> Interactions:
    """Rebuild and check the data of a project file of any version."""

    def optional(name: str, kind: type, count: int) -> np.ndarray | None:
        return checks.of_kind(archive.array(name), kind, count, name) if archive.has(name) else None

    users, items, names = (checks.checked_ids(texts[name], name) for name in IDS)
    matrix = checks.checked_matrix(
        archive.array("pairs/start"), archive.array("pairs/items"), (len(users), len(items)), "pairs"
    )
    data = Interactions(
        matrix,
        users,
        items,
        names,
        optional("pairs/times", np.float64, matrix.nnz),
        report=_report_from(manifest["report"]),
        details=line_members.details_from(texts["details"], len(items)),
        unsold=checks.typed(texts["unsold"], dict[str, str], "unsold items"),
        guests=optional("users/guest", np.bool_, len(users)),
    )
    if archive.has("orders/user"):
        count = len(owner := archive.array("orders/user"))
        data = replace(
            data,
            orders=checks.checked_matrix(
                archive.array("orders/start"), archive.array("orders/items"), (count, len(items)), "orders"
            ),
            order_user=checks.whole_numbers(owner, (count,), 0, len(users), "orders"),
            order_times=optional("orders/times", np.float64, count),
        )
    if manifest.get("ledger"):
        return replace(data, lines=opening_balance(archive, manifest["ledger"], data))
    return replace(data, lines=texts["lines"] and line_members.lines_from(archive, texts["lines"], len(items)))
