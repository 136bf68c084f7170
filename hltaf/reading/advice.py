"""Plain warnings about data that will not give good categories, and the read report as text."""

from itertools import groupby

import numpy as np

from hltaf.data.days import written_day
from hltaf.data.interactions import Interactions
from hltaf.data.recipe import ORDERS, FailedCheck
from hltaf.data.sales import active_days, gaps_in
from hltaf.data.statement import dates_of, statement_of
from hltaf.phrases import counted, spoken_list
from hltaf.reading.columns.evidence import ENOUGH_ROWS, HANDFUL, MANY_ROWS
from hltaf.reading.currencies import currency_warnings
from hltaf.reading.options import LAYOUTS, ROLES, RULES

FEW_UNPRICED = 0.02  # of the lines; more are worth a warning
FEW_USERS = 50  # below this, co-occurrence is mostly chance
FEW_ITEMS = 10  # fewer fit in one category
ENOUGH_USERS_PER_ITEM = 5  # for its neighbours to mean something


def thinness(data: Interactions) -> list[str]:
    """Say why the data is too thin to show which items go together, if it is."""
    users, items = data.matrix.shape
    lengths = np.diff(data.matrix.indptr)
    found = []
    if lengths.max() < 2:
        found.append(
            "No user has more than one item, so nothing shows which items go together. "
            "Check that the user column (--user-column) is the customer and not a row number, or export a longer "
            "period."
        )
    elif data.matrix.nnz == users * items and users > 1:
        found.append(
            "Every user has every item, so nothing tells the items apart. Keep only real purchases or high ratings."
        )
    elif users < FEW_USERS:
        found.append(
            f"With only {counted(users, 'user')}, the data is too thin to show which items go together. "
            "A few hundred users with several items each would help: export a longer period."
        )
    elif np.mean(lengths > 1) < 0.2:
        found.append(
            f"The data is thin: only {np.mean(lengths > 1):.0%} of users have two items or more, and only they "
            "show what goes together. A longer period would help, as would using customers instead of orders as users."
        )
    elif np.mean(data.item_users >= ENOUGH_USERS_PER_ITEM) < 0.1:
        found.append(
            f"The data is thin: fewer than one item in ten has {ENOUGH_USERS_PER_ITEM} users. "
            "A longer period would help, as would using products instead of their sizes and colours as items."
        )
    return found


def warnings_about(data: Interactions) -> list[str]:
    """Return the warnings that follow from the data itself, however it was read."""
    items = len(data.item_ids)
    lengths = np.diff(data.matrix.indptr)
    found = thinness(data)
    if items < FEW_ITEMS and not count_checks(data):
        found.append(
            f"{items} item{'s are' if items > 1 else ' is'} too few for a tree. Check that the item column "
            "(--item-column) is the product."
        )
    for kind, ids in (("user", data.user_ids), ("item", data.item_ids)):
        rounded = ids[ids.str.fullmatch(r"\d[.,]\d+E\+\d\d", case=False)]
        if len(rounded):
            found.append(
                f"Some {kind} ids look rounded by a spreadsheet, such as {rounded[0]}, so different {kind}s may have "
                "become one. Export again with that column formatted as text."
            )
    twins = data.item_ids[data.item_ids.str.lower().duplicated(keep=False)]
    if 0 < len(twins) < items / 2:  # where most do, case is part of the ids
        pair = twins[twins.str.lower() == twins.str.lower()[0]]
        found.append(
            f"Items that differ only in capitals, such as “{pair[0]}” and “{pair[1]}”, count as different. If "
            "they are the same, make them match."
        )
    counts_from_zero = data.user_ids.isin(["1", "2"]).any()
    for user in np.flatnonzero(
        data.user_ids.isin(["-1", "null", "NA", "nan", "None"] + ([] if counts_from_zero else ["0"]))
        & (lengths > 10 * np.median(lengths))
    ):
        found.append(
            f"The user “{data.user_ids[user]}” has {lengths[user]:,} items and may stand for all unknown customers. "
            "If so, export the order number too, and each order will be a guest."
        )
    return found + _about_sales(data)


def _about_sales(data: Interactions) -> list[str]:
    """Return the warnings about gaps, missing prices and currencies."""
    if (lines := data.lines) is None:
        return []
    gaps = [f"{written_day(first)} to {written_day(last)}" for first, last in gaps_in(active_days(lines))]
    missing = (
        f"There are no sales from {spoken_list(gaps[-3:])}{', among other stretches' if gaps[3:] else ''}. Trends "
        "leave those periods out. If the shop was open then, add that export."
    )
    found = [missing] if gaps and data.user_word == "customer" else []
    if "gross" in lines and (
        count := np.count_nonzero(np.isnan(lines["gross"]) & lines.is_sold())
    ) > FEW_UNPRICED * len(lines):
        found.append(
            f"{counted(count, 'line')} have no price, so revenue lacks them, and trends leave their periods out. Add "
            "an export of those orders with prices."
        )
    return found + currency_warnings(lines.currencies)


def count_checks(data: Interactions) -> list[FailedCheck]:
    """Fail a check if many rows have only one user, or only a handful of items, which a wrong column gives."""
    report = data.report
    found = []
    rows = report.kept + report.repeated
    is_too_few = {
        "user": len(data.user_ids) == 1 and rows >= ENOUGH_ROWS,
        "item": len(data.item_ids) <= HANDFUL and rows >= MANY_ROWS,
    }
    for role, count in zip(("user", "item"), data.matrix.shape, strict=True):
        if is_too_few[role] and role in report.columns:
            column = report.columns[role]
            problem = f"“{column}” gives only {counted(count, role)}, so it may be the wrong column."
            found.append(FailedCheck(column, problem, f"Name the {role} with --{role}-column."))
    return found


def notes_about(data: Interactions) -> list[str]:
    """Return the notes of the reading, and those that follow from the recipe and the data as they are now."""
    report = data.report
    notes = list(data.report.notes)
    if report.recipe.users == ORDERS and "order" in report.columns:
        notes.append(f"No order has a customer, so each “{report.columns['order']}” counts as a user.")
    if data.guests is not None:
        guests = counted(data.guests.sum(), "order")
        notes.append(f"{guests} had no customer. Each is a guest, who teaches the tree but gets no list.")
    return list(dict.fromkeys(notes))


def _statement_text(data: Interactions) -> list[str]:
    lines = [f"Dates: {dates}"] if (dates := dates_of(data)) else []
    if (found := statement_of(data)) is None:
        return [*lines, "Revenue: not known, as no column of money was found"]
    lines.append(f"Revenue: {found.net:,.2f} {found.currency}".rstrip())
    lines += [
        f"  {step.amount:>16,.2f}  {step.what}" + (f", from {step.source}" if step.source else "")
        for step in found.table()
    ]
    return lines + [f"  {remark}" for remark in found.remarks]


def example_lines(data: Interactions, count: int = 3, most_items: int = 5) -> list[tuple[str, str]]:
    """Return some users of middling length with their items, which is how an owner spots a misreading."""
    lengths = np.diff(data.matrix.indptr)[data.customers]
    ranked = data.customers[np.argsort(np.abs(lengths - max(np.median(lengths), 3)), kind="stable")[:count]]
    lines = []
    named = list[int]()
    for user in ranked.tolist():
        items = data.history(user)
        shown = items[np.lexsort((-data.item_users[items], np.isin(items, named)))[:most_items]]
        named += shown.tolist()  # or every line would show the same best sellers
        more = [f"{len(items) - most_items:,} more"] if len(items) > most_items else []
        lines.append((data.user_ids[user], " · ".join([*(name[:80] for name in data.item_names[shown]), *more])))
    return lines


def report_text(data: Interactions) -> str:
    """Write the read report as the command prints it."""
    report = data.report
    lines = [f"{', '.join(report.files)}: {report.form}, {LAYOUTS[report.layout]}"]
    lines += [f"  {ROLES[role]}: {column}" for role, column in report.columns.items()]
    lines += [f"  {part}: {', '.join(columns)}" for part, columns in report.recipe.adjustments.items()]
    lines.append(f"{data.headcount}, {counted(len(data.item_ids), 'item')}")
    lines += [f"  {user} had {items}" for user, items in example_lines(data)]
    dropped = sum(entry.rows for entry in report.dropped)
    rows = counted(report.rows, "row")
    lines.append(f"{rows}: {report.kept:,} kept, {report.repeated:,} repeated, {dropped:,} dropped")
    for entry in report.dropped:
        lines += [
            f"  {entry.rows:,} dropped for {entry.reason}"
            + (f" (--keep {entry.rule} keeps them)" if entry.rule in RULES else ""),
            *(f"    such as {example}" for example in entry.examples),
        ]
    lines += _statement_text(data)
    if report.variants:
        lines.append(
            f"Note: {report.variants}" + ("" if report.options.get("join_variants") else " --join-variants joins them.")
        )
    for column, values in groupby(report.statuses, lambda value: value.column):
        listed = (f"{one.value} ({one.rows:,}{'' if one.counts else ', left out'})" for one in values)
        lines.append(f"Statuses in “{column}”: {', '.join(listed)}")
    if report.event_counts:
        lines.append("Event types: " + ", ".join(f"{kind} ({count:,})" for kind, count in report.event_counts.items()))
    return "\n".join(
        [*lines, *(f"Note: {note}" for note in notes_about(data)), *(f"Warning: {text}" for text in report.warnings)]
    )
