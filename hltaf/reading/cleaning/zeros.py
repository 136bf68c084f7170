"""Giving ids back the leading zeros that a spreadsheet took, by what other files of the same shop have."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.marks import text_marks
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.values import Coded, encode

LONGEST_NUMBER = 20  # digits of an order's number


def _is_padded(ids: pd.Index) -> np.ndarray:
    return np.asarray(ids.str.fullmatch(r"0\d+"))


def _as_known(ids: pd.Index, known: pd.Index) -> pd.Index:
    """Spell each id as the one known id that differs only in leading zeros, if either side has no such zeros."""
    if _is_padded(ids).any() == _is_padded(known).any():
        return ids
    numbers = known[known.str.fullmatch(r"\d+")]
    bare = numbers.str.lstrip("0")
    spelling = pd.Series(numbers, bare)[~bare.duplicated(keep=False)]
    found = spelling.reindex(ids.str.lstrip("0")).to_numpy(object, na_value="")
    is_clear = (found != "") & ~ids.isin(known) & ~ids.str.lstrip("0").duplicated(keep=False)
    return ids.where(~is_clear, found)


def _as_marked(ids: pd.Index, marks: np.ndarray) -> pd.Index:
    """Spell order numbers with as many zeros as makes the most of them known. A project has only their hashes."""
    is_number = np.asarray(ids.str.fullmatch(r"\d+"))
    if not is_number.any() or not len(marks):
        return ids
    bare = ids.where(~is_number, ids.str.lstrip("0"))
    known = pd.Index(marks)
    some = bare[is_number][:: 1 + len(ids) // 2000]
    widths = range(int(some.str.len().min()), LONGEST_NUMBER)
    matches = {width: known.isin(text_marks(some.str.zfill(width))).sum() for width in widths}
    best = max(matches, key=matches.__getitem__, default=None)
    if best is None or matches[best] <= known.isin(text_marks(ids)).sum():
        return ids
    return ids.where(~is_number, bare.str.zfill(best))


def _among_files(rows: LogRows, column: Coded) -> Coded:
    """Spell the ids of each file that has no leading zeros as the other files do."""
    part = rows.part_of()
    if part is None or not pc.any(pc.starts_with(column.texts, "0")).as_py():
        return column
    ids = pd.Index(pd.array(column.texts, "str"))
    codes = column.codes.copy()
    for number in range(len(rows.events.part_starts)):
        own, others = (
            np.unique(column.codes[among & (column.codes >= 0)]) for among in (part == number, part != number)
        )
        if not _is_padded(ids[own]).any():
            padded = ids[others][_is_padded(ids[others])]
            new_code = np.append(np.arange(len(ids)), -1)
            new_code[own] = ids.get_indexer(_as_known(ids[own], padded))
            codes[part == number] = new_code[codes[part == number]]
    return encode(pa.chunked_array([column._replace(codes=codes).column()]), rows.file, ids=False)


def restore_zeros(rows: LogRows) -> None:
    """Make 7 and 00007 one item, user or order, where one file has the zeros and another has none at all."""
    earlier = rows.events.earlier
    for role in ("item", "user", "order"):
        if (column := rows.coded.get(role)) is None or (earlier is None and rows.part_of() is None):
            continue
        restored = _among_files(rows, column)
        if earlier is not None:
            ids = pd.Index(pd.array(restored.texts, "str"))
            if role == "order":
                spelled = _as_marked(ids, earlier.order_marks)
            else:
                spelled = _as_known(ids, earlier.users if role == "user" else earlier.catalogue.ids)
            restored = restored.renamed(pa.array(spelled.to_numpy(object), pa.string()))
        if not restored.texts.equals(column.texts):
            rows.coded[role] = restored
            name = rows.events.names.get(role, role)
            rows.report.warnings.append(
                f"One file has leading zeros in “{name}” and another has none, as after a spreadsheet saved it. "
                "Ids that differ only in those zeros were taken as the same."
            )
