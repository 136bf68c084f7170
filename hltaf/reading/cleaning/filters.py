"""What the user asks to leave out."""

import numpy as np
import pandas as pd

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.reading.cleaning.rows import Rows
from hltaf.reading.values import clean
from hltaf.text.lexicon import fold

MOST_EVENT_TYPES = 100


def apply_filters(rows: Rows) -> None:
    ids, names = pd.Series(pd.array(rows.coded["item"].texts, "str")), rows.names
    options, item = rows.options, rows.coded["item"]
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
        kinds, wanted = (
            [fold(kind) for kind in rows.coded["event"].texts.to_pylist()],
            set(map(fold, options.events)),
        )
        if unknown := wanted - set(kinds):
            raise HltafError(f"There is no event type “{min(unknown)}”. Choose from: {', '.join(kinds[:20])}.")
        rows.drop(~rows.coded["event"].where(np.isin(kinds, list(wanted))), "an event type that does not count")
    if options.leave_out:
        unwanted = set(map(clean, options.leave_out))
        by_name = {text.lower() for text in unwanted - set(ids[ids.isin(unwanted)])}
        rows.drop(
            item.where((ids.isin(unwanted) | names.str.lower().isin(by_name)).to_numpy()),
            "an item that was left out",
        )
        if unknown := by_name - set(names.str.lower()):
            rows.report.warnings.append(f"There is no item “{min(unknown)}” to leave out.")
    if max(options.min_users_per_item, options.min_items_per_user) > 1:
        _drop_rare(rows)


def _drop_rare(rows: Rows) -> None:
    """Dropping users thins items and the other way round, so repeat until both rules hold."""
    user, item = rows.coded["user"], rows.coded["item"]
    least_users, least_items = rows.options.min_users_per_item, rows.options.min_items_per_user
    users, items = binary_matrix(
        user.codes[rows.keep], item.codes[rows.keep], (len(user.texts), len(item.texts))
    ).nonzero()
    rare_items, rare_users = np.zeros(len(item.texts), bool), np.zeros(len(user.texts), bool)
    while True:
        thin_item, thin_user = np.bincount(items)[items] < least_users, np.bincount(users)[users] < least_items
        rare_items[items[thin_item]], rare_users[users[thin_user]] = True, True
        stay = ~(thin_item | thin_user)
        if stay.all():
            break
        users, items = users[stay], items[stay]
    rows.drop(item.where(rare_items), f"an item with fewer than {least_users} users")
    rows.drop(user.where(rare_users), f"a user with fewer than {least_items} items", still_sold=True)
