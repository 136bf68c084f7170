"""Checks on the columns that say who had what, in which order and when."""

import re
from collections import defaultdict

from hltaf.data.recipe import FailedCheck, Fix
from hltaf.reading.checks.reading import Reading
from hltaf.reading.columns import structure
from hltaf.reading.columns.evidence import CLOCK, DATE, EMAIL, ENOUGH_GROUPS, MANY_ROWS, NUMBER
from hltaf.reading.columns.signals import MOST_STATUSES
from hltaf.reading.columns.sums import words_of
from hltaf.reading.columns.vocabulary import LEAST, POSSIBLE, STAFF, SURE, header_words, is_aside, name_scores
from hltaf.reading.options import ROLES

MOST_BRANCHES = 50  # a column with more values would tell any two orders apart
UNDOES = re.compile(r"return|refund|cancel|void|devol|retour|storn|возврат|退")
UNSET = {"no", "false", "0", "0.0", "n", "-"}


def a_role_was_left_over(reading: Reading) -> list[FailedCheck]:
    """Fail if a shop's user or item is a column that nothing speaks for, but that no other was left."""
    found = []
    for role in reading.unproved if reading.is_shop or len(reading.evidence.filled()) > 4 else ():
        name = reading.name(reading.roles[role])
        problem = f"No column is plainly the {ROLES[role]}, so “{name}” is a guess."
        if reading.roles[role] == reading.roles.get("time"):
            problem = f"No column says who bought, so each “{name}” counts as a user."
        remedy = f"Confirm it or name another with --{role}-column."
        found.append(FailedCheck(name, problem, remedy, [Fix("It is right", {role: name})]))
    return found


def _named_as_customers(reading: Reading) -> list[int]:
    """Return the unused columns that are named as a customer's, or hold e-mail addresses."""
    evidence = reading.evidence
    return [
        at
        for at in reading.unused()
        if not STAFF.intersection(header_words(reading.name(at)))
        and (name_scores(reading.name(at)).get("user", 0) >= POSSIBLE or evidence.mostly(at, EMAIL))
        and not evidence.is_a_handful(at)
    ]


def no_customer_is_used(reading: Reading) -> list[FailedCheck]:
    """Fail if each order counts as a user although a column may be the customer."""
    roles = reading.roles
    if reading.has_customers or not reading.is_open("user") or "user" not in roles or reading.is_profiled:
        return []
    by_values = structure.possible_customers(reading.evidence, reading.unused(), roles | {"order": roles["user"]})
    people = _named_as_customers(reading) or by_values
    return reading.passed_over("user", people, "Each order counts as a user, though {} may be the customer.")


def a_customer_was_passed_over(reading: Reading) -> list[FailedCheck]:
    """Fail if an unused column names the customer for many more orders than the one that was taken.

    The user's own choice stands, unless that column is mostly empty and is not named as a customer's.
    """
    if not reading.has_customers:
        return []
    evidence = reading.evidence
    taken = reading.roles["user"]
    order = reading.roles.get("order")
    fuller = [at for at in _named_as_customers(reading) if evidence.is_much_fuller(at, taken, order)]
    problem = f"{{}} names the customer more often than “{reading.name(taken)}”, which was taken."
    failed = reading.passed_over("user", fuller, problem)
    if reading.is_open("user"):
        return failed
    is_sparse = 2 * len(evidence.values[taken]) < len(evidence.table.body)
    if not is_sparse or name_scores(reading.name(taken)).get("user", 0) >= SURE:
        return []
    return [FailedCheck(one.column, one.problem, "Name it with --user-column.", one.fixes[:-1]) for one in failed]


def items_have_no_names(reading: Reading) -> list[FailedCheck]:
    """Fail if a shop's items are bare codes although a column of words goes with them."""
    evidence = reading.evidence
    item = reading.roles["item"]
    if "name" in reading.roles or not reading.is_open("name") or not reading.is_shop:
        return []
    if len(evidence.values[item]) < MANY_ROWS or not evidence.mostly(item, structure.CODE):
        return []
    worded = [at for at in reading.unused() if not evidence.mostly(at, structure.CODE, 0.5)]
    worded = [at for at in worded if "name" in name_scores(reading.name(at)) and not evidence.is_a_handful(at)]
    worded = [at for at in worded if not evidence.is_prose(at)]
    return reading.passed_over("name", worded, "The items are shown as codes, though {} may name them.")


def dates_are_unused(reading: Reading) -> list[FailedCheck]:
    """Fail if there are no times although a column holds dates or is named as a date."""
    evidence = reading.evidence
    if "time" in reading.roles or not reading.is_open("time"):
        return []
    dated = [
        at
        for at in reading.unused()
        if evidence.variety(at) > 1
        and name_scores(reading.name(at)).get("time") != LEAST  # as a date of birth is
        and (evidence.mostly(at, DATE, 0.5) or _is_named_as_a_date(reading, at))
    ]
    return reading.passed_over("time", dated, "The data has no dates, though {} looks like a date.")


def a_fuller_date_was_passed_over(reading: Reading) -> list[FailedCheck]:
    """Fail if some orders have no date in the column that was taken, but have one in another."""
    evidence = reading.evidence
    taken = reading.roles.get("time")
    if taken is None or reading.is_profiled or not reading.is_open("time"):
        return []
    order = reading.roles.get("order", None if reading.has_customers else reading.roles.get("user"))
    dated = [at for at in reading.unused() if name_scores(reading.name(at)).get("time") != LEAST]
    dated = [at for at in dated if evidence.mostly(at, DATE) and evidence.is_much_fuller(at, taken, order, 0.95)]
    return reading.passed_over(
        "time", dated, f"{{}} has dates where “{reading.name(taken)}”, which was taken, has none."
    )


def _is_named_as_a_date(reading: Reading, at: int) -> bool:
    evidence = reading.evidence
    is_named = name_scores(reading.name(at)).get("time", 0) > LEAST and not evidence.mostly(at, CLOCK)
    is_a_year = reading.is_shop and evidence.mostly(at, re.compile(r"20[0-4]\d"))
    return is_a_year or (is_named and evidence.mostly(at, re.compile(r".*\d.*\d.*\d.*"), 0.5))


def a_status_is_unused(reading: Reading) -> list[FailedCheck]:
    """Fail if an unused column of a few words is named for returns or cancellations, and marks some rows."""
    evidence = reading.evidence
    if not reading.is_shop or reading.is_profiled or not reading.is_open("status"):
        return []
    marks = [
        at
        for at in reading.unused()
        if UNDOES.search(words_of(reading.name(at)))
        and not re.search(r"able|reason|policy|customer", words_of(reading.name(at)))
        and evidence.variety(at) <= MOST_STATUSES
        and (set(evidence.values[at]) == {"0", "1"} or not evidence.mostly(at, NUMBER))
        and {value.lower() for value in evidence.values[at]} - UNSET
    ]
    return reading.passed_over("status", marks, "Every row counts, though {} looks like a status.")


def branches_share_numbers(reading: Reading) -> list[FailedCheck]:
    """Fail if an order's number stands in separate places of the file, and an unused column tells those apart."""
    evidence = reading.evidence
    order = reading.roles.get("order", None if reading.has_customers else reading.roles.get("user"))
    if order is None or "branch" in reading.roles or not reading.is_open("branch") or not reading.is_shop:
        return []
    dated = reading.roles.get("time", order)
    head = [reading.roles[role] for role in ("user", "time") if role in reading.roles]
    found = []
    for at in reading.unused():
        if 1 < evidence.variety(at) <= MOST_BRANCHES and not evidence.mostly(at, DATE):
            # For each number on each day, and each value of the column, the customers and times that it has.
            heads: defaultdict[str, defaultdict[str, set[tuple[str, ...]]]] = defaultdict(lambda: defaultdict(set))
            for row in evidence.table.body:
                if row[order] and row[at]:
                    heads[row[order] + " " + re.split("[ T]", row[dated])[0]][row[at]].add(
                        tuple(row[column] for column in head)
                    )
            mixed = [list(parts.values()) for parts in heads.values() if len(set().union(*parts.values())) > 1]
            told_apart = sum(all(len(part) == 1 for part in parts) for parts in mixed)
            has_lines = len(evidence.values[at]) > 1.2 * sum(map(len, heads.values()))
            is_of_items = evidence.determines(reading.roles["item"], at) or (
                is_aside(reading.name(at)) and not has_lines
            )
            if told_apart >= max(ENOUGH_GROUPS, 0.95 * len(mixed)) and has_lines and not is_of_items:
                found.append(at)
    return reading.passed_over(
        "branch", found, "Different orders share a number, and {} may be the branch that tells them apart."
    )
