"""From a column for each role to `Interactions`, step by step."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.interactions import DEPARTMENT, PARENT, Catalogue, Detail, Interactions, ReadReport
from hltaf.errors import HltafError
from hltaf.reading.cleaning import identity
from hltaf.reading.cleaning.assembly import assemble
from hltaf.reading.cleaning.filters import apply_filters
from hltaf.reading.cleaning.rows import Rows
from hltaf.reading.cleaning.rules import apply_rules
from hltaf.reading.cleaning.sales import Sales
from hltaf.reading.cleaning.variants import join_or_offer
from hltaf.reading.layouts.events import Events
from hltaf.reading.options import ReadOptions
from hltaf.reading.own_departments import departments_in
from hltaf.reading.values import commonest_names

IDENTIFYING = (
    identity.drop_repeated_headers,
    identity.blank_placeholders,
    identity.name_unnumbered_items,
    identity.blank_stand_ins,
    identity.fill_orders,
    identity.name_guests,
)


def clean(
    events: Events, options: ReadOptions, report: ReadReport, look_up: Callable[[pa.Array], Catalogue | None]
) -> tuple[Interactions, Sales]:
    """`look_up` says what another table knows of the items with these ids."""
    rows = Rows(events, options, report)
    for step in IDENTIFYING:
        step(rows)
    item = rows.coded["item"]
    rows.names = pd.Series(pd.array(item.texts, "str"))
    if "name" in rows.coded:
        rows.names = commonest_names(item.codes, rows.coded["name"], len(item.texts)).fillna(rows.names)
    if catalogue := look_up(item.texts) if len(item.texts) else None:
        rows.names = catalogue.names.fillna(rows.names)
    apply_rules(rows)
    details = catalogue.details if catalogue else ()
    details += tuple(one for one in _details_in_the_log(rows) if one.role not in {given.role for given in details})
    parent = next((detail for detail in details if detail.role == PARENT), None)
    former = join_or_offer(rows, *((parent.values, f"“{parent.column}”") if parent else (None, "their names")))
    apply_filters(rows)
    if not rows.keep.any():
        reasons = "; ".join(f"{entry.rows:,} for {entry.reason}" for entry in report.dropped) or "it has none"
        raise HltafError(
            f"No rows of {rows.file} are left to use: {reasons}. Check the columns and loosen the filters."
        )
    data, sales = assemble(rows)
    if details:
        places = (np.arange(len(item.texts)) if former is None else former)[sales.item_ids.get_indexer(data.item_ids)]
        details = tuple(detail._replace(values=detail.values[places]) for detail in details)
    data = replace(data, details=details, unsold=catalogue.unsold if catalogue else {})
    return data, sales


def _details_in_the_log(rows: Rows) -> Iterator[Detail]:
    item = rows.coded["item"]
    for key, cells in rows.coded.items():
        role, _, column = key.partition(":")
        if role in (DEPARTMENT, PARENT):
            values = pd.Index(commonest_names(item.codes, cells, len(item.texts)).fillna(""))
            values = values.where(values != "0", "") if role == PARENT else departments_in(values)
            yield Detail(role, column or rows.events.names[role], values)
