"""`Interactions` as the members of a project file, and back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data import ledger
from hltaf.data.interactions import Detail, Interactions, ReadReport
from hltaf.data.ledger import Ledger
from hltaf.project import checks
from hltaf.project.archive import Archive

IDS = ("user_ids", "item_ids", "item_names")
ABOUT_LEDGER = {"first_day": int, "last_day": int, "currencies": list[str], "counts_pairs": bool}
LAST_DAY = int(ledger.REAL_SECONDS[1] / ledger.DAY) + 1


def texts_of(data: Interactions) -> dict[str, Any]:
    details = [[detail.role, detail.column, detail.values.tolist()] for detail in data.details]
    return {name: getattr(data, name).tolist() for name in IDS} | {"details": details, "unsold": data.unsold}


def about_ledger(sales: Ledger) -> dict[str, Any]:
    return {name: getattr(sales, name) for name in ABOUT_LEDGER}


def arrays_of(data: Interactions) -> dict[str, np.ndarray | None]:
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
        arrays |= {"orders/times": data.order_times, "orders/marks": data.order_marks}
    if data.ledger:
        arrays |= {f"sales/{name}": data.ledger.rows[name].to_numpy() for name in ledger.COLUMNS}
        arrays["sales/counted"] = data.ledger.counted
    return arrays


def data_from(archive: Archive, manifest: dict[str, Any], texts: dict[str, Any]) -> Interactions:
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
        report=checks.typed(manifest["report"], ReadReport, "read report"),
        details=tuple(
            Detail(role, column, checks.checked_ids(cells, "details")) for role, column, cells in texts["details"]
        ),
        unsold=checks.typed(texts["unsold"], dict[str, str], "unsold items"),
        guests=optional("users/guest", np.bool_, len(users)),
        ledger=manifest["ledger"] and _ledger(archive, manifest["ledger"], len(items)) or None,
    )
    if not archive.has("orders/user"):
        return data
    count = len(owner := archive.array("orders/user"))
    return replace(
        data,
        orders=checks.checked_matrix(
            archive.array("orders/start"), archive.array("orders/items"), (count, len(items)), "orders"
        ),
        order_user=checks.whole_numbers(owner, (count,), 0, len(users), "orders"),
        order_times=optional("orders/times", np.float64, count),
        order_marks=optional("orders/marks", np.uint64, count),
    )


def _ledger(archive: Archive, about: dict[str, Any], items: int) -> Ledger:
    count, counted = len(archive.array("sales/item")), archive.array("sales/counted")
    rows = {
        name: checks.of_kind(archive.array(f"sales/{name}"), kind, count, "sales")
        for name, kind in ledger.COLUMNS.items()
    }
    facts = {name: checks.typed(about[name], kind, "sales") for name, kind in ABOUT_LEDGER.items()}
    found = Ledger(pd.DataFrame(rows), counted=checks.of_kind(counted, np.uint64, len(counted), "sales"), **facts)
    checks.whole_numbers(rows["item"], (count,), 0, items, "sales")
    checks.whole_numbers(rows["currency"], (count,), 0, len(found.currencies), "sales")
    dated = rows["day"][rows["day"] != ledger.UNDATED]
    checks.whole_numbers(dated, dated.shape, found.first_day - 30 * found.is_monthly, found.last_day + 1, "sales")
    is_undated = found.first_day == found.last_day == ledger.UNDATED
    checks.require(found.currencies and (is_undated or 0 < found.first_day <= found.last_day <= LAST_DAY), "sales")
    checks.require(np.isfinite(rows["units"]).all() and not np.isinf(rows["amount"]).any(), "sales")
    return found
