"""Writing the rows of an update as CSV, in parts where the importer limits a file's size."""

import csv
import io
from itertools import groupby

import pandas as pd


def _csv(rows: list[list[str]]) -> bytes:
    """Cells are written exactly. An apostrophe to guard spreadsheets would be imported as part of the text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def csv_parts(table: pd.DataFrame, most_bytes: int | None = None) -> tuple[bytes, ...]:
    """Write a table, whose index names each row's product, as files that each have the header and whole products."""
    header = _csv([table.columns.tolist()])
    rows = table.to_numpy().tolist()
    product_of_row = pd.factorize(table.index)[0].tolist()
    in_order = sorted(range(len(rows)), key=product_of_row.__getitem__)
    parts = [bytearray(header)]
    for _, positions in groupby(in_order, key=product_of_row.__getitem__):
        product = _csv([rows[position] for position in positions])
        if most_bytes and len(parts[-1]) + len(product) > most_bytes and parts[-1] != header:
            parts.append(bytearray(header))
        parts[-1] += product
    return tuple(map(bytes, parts))
