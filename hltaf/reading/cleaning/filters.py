"""What the user asks to leave out."""

import numpy as np

from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.reading.cleaning.rows import LogRows
from hltaf.text.lexicon import fold

MOST_EVENT_TYPES = 100  # more are not listed in the report


def apply_filters(rows: LogRows) -> None:
    """Drop the rows whose rating or event type the user does not want."""
    options = rows.options
    if "quantity" in rows.measured and (count := np.count_nonzero(np.isnan(rows.measured["quantity"]) & rows.keep)):
        rows.report.notes.append(f"Kept {counted(count, 'row')} with no readable quantity.")
    if options.min_rating is not None:
        rows.require("rating")
        rows.drop(np.isnan(rows.measured["rating"]), "no rating")
        rows.drop(rows.measured["rating"] < options.min_rating, f"a rating below {options.min_rating:g}")
    if (event := rows.coded.get("event")) and len(event.texts) <= MOST_EVENT_TYPES:
        counts = np.bincount(event.codes[rows.keep] + 1, minlength=len(event.texts) + 1)[1:]
        rows.report.event_counts = {kind: int(n) for kind, n in zip(event.texts.to_pylist(), counts, strict=True) if n}
    if options.events is not None:
        rows.require("event")
        kinds = [fold(kind) for kind in rows.coded["event"].texts.to_pylist()]
        wanted = set(map(fold, options.events))
        if unknown := wanted - set(kinds):
            raise HltafError(f"There is no event type “{min(unknown)}”. Choose from: {', '.join(kinds[:20])}.")
        rows.drop(~rows.coded["event"].where(np.isin(kinds, list(wanted))), "an event type that does not count")
