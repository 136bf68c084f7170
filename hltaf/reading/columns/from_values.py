"""Giving roles by what a column holds, where the header says nothing or misleads."""

import re
from collections.abc import Callable

from hltaf.errors import HltafError
from hltaf.reading.columns import structure
from hltaf.reading.columns.evidence import (
    CLOCK,
    DATE,
    EMAIL,
    EPOCH,
    EVENT,
    FRACTION,
    MANY_ROWS,
    MOST_COLUMNS,
    NUMBER,
    SMALL,
)
from hltaf.reading.columns.guess import Guess
from hltaf.reading.columns.money import behaves_as
from hltaf.reading.columns.vocabulary import DESCRIBES, ID, STAFF, header_words, is_count, sure_roles
from hltaf.reading.options import UnclearColumn
from hltaf.text.lexicon import fold

IDENTIFYING = ("user", "item", "name", "order", "time")
FEWEST_RELATED = 4  # columns; with fewer there is too little to relate
DASHED_DATE = re.compile(rf"(?!\d+$)(?:{DATE.pattern})")  # an id may begin with its date
NOT_A_NAME = re.compile(r"[\W\d_]*|\S*(://|@|\.(jpe?g|png|webp))\S*")
LISTED = re.compile(r".+[,;|].+")
ROW_NUMBER = re.compile(r"column 1|unnamed: 0|index|id|row.*|#")


def by_structure(guess: Guess) -> dict[str, int]:
    """Give roles by how the values relate, which outranks a header's spelling.

    Returns the roles that a multiplication proved.
    """
    among = [at for at in guess.among if guess.values[at] and at not in (guess.roles.get(role) for role in IDENTIFYING)]
    found = structure.product_of_two(guess, among, guess.roles)
    if guess.settled & found.keys():
        found = (
            {role: at for role, at in found.items() if role not in guess.settled}
            if all(guess.roles.get(role) == found[role] for role in guess.settled & found.keys())
            else {}
        )
    guess.roles = {
        role: at for role, at in guess.roles.items() if at not in found.values() or role in guess.settled
    } | found
    if len(guess.table.names) < FEWEST_RELATED or len(guess.table.body) < MANY_ROWS:
        return found
    if guess.open("time") and (dated := [at for at in guess.free() if guess.mostly(at, DATE)]):
        guess.roles["time"] = dated[0]
    for role, find in (("order", structure.order_by_values), ("item", structure.item_by_values)):
        is_named = role == "item" and "name" in guess.roles
        if guess.open(role) and not is_named and (at := find(guess, guess.free(), guess.roles)) is not None:
            guess.roles[role] = at
            guess.unproved += [role] if role == "item" and "price" not in guess.roles else []
            guess.notes.append(f"By its values, “{guess.table.names[at]}” was taken as the {role}.")
    if guess.open("user") and "order" in guess.roles:
        people = structure.possible_customers(guess, guess.free(), guess.roles)
        if len(people) == 1 and structure.is_a_code(guess, people[0]):
            guess.roles["user"] = people[0]
            guess.notes.append(f"By its values, “{guess.table.names[people[0]]}” was taken as the user.")
    return found


def identify_by_values(guess: Guess) -> None:
    """Find the user and the item among the columns that are left, where no header or structure has shown them."""
    names = guess.table.names
    emails = [at for at in guess.free() if guess.mostly(at, EMAIL) and not STAFF.intersection(header_words(names[at]))]
    if len(emails) == 1 and guess.open("user"):
        guess.roles["user"] = emails[0]
    if "item" not in guess.roles and "name" in guess.roles and "name" not in guess.settled:
        named = guess.roles["name"]
        codes = [at for at in identifying_columns(guess, 0, "item") if guess.are_twins(at, named)]
        guess.roles["item"] = codes[0] if codes else guess.roles.pop("name")
    has_who = bool(guess.roles.keys() & {"user", "order"})
    if not has_who and "item" in guess.roles and not (guess.open("user") and identifying_columns(guess, 0, "user")):
        has_who = guess.table.layout == "lists" or _moments_as_users(guess) or _days_as_users(guess)
    missing = [role for role, is_found in (("user", has_who), ("item", "item" in guess.roles)) if not is_found]
    if missing:
        _take_what_is_left(guess, missing)


def _take_what_is_left(guess: Guess, missing: list[str]) -> None:
    """Give the missing roles to the only columns that could have them, or raise an error that says why not."""
    names = guess.table.names
    candidates = identifying_columns(guess, len(missing), missing[0])
    if missing[-1] == "item" and guess.table.has_header and len(names) >= FEWEST_RELATED:
        if len(candidates) < len(missing):  # a trade's own word, as in "coffee type", may only seem to describe
            worded = [at for at in guess.free() if at not in candidates and not guess.mostly(at, NOT_A_NAME, 0.5)]
            worded = [at for at in worded if not guess.mostly(at, CLOCK) and not guess.mostly(at, DATE)]
            candidates += sorted((at for at in worded if not guess.is_a_handful(at)), key=guess.variety)[-1:]
        if len(candidates) == len(missing) and guess.never_repeats(candidates[-1]):
            candidates.pop()
    if missing == ["user"] and guess.mostly(guess.roles["item"], LISTED, 0.3):  # then each row is a basket
        candidates = [at for at in candidates if guess.never_repeats(at)][:1] or candidates
    if len(missing) == 1 and _is_a_shop(guess):
        candidates = [at for at in candidates if ID.intersection(header_words(names[at]))] or candidates
    if len(candidates) < len(missing):
        raise HltafError(
            f"{guess.table.grid.name} has no column for the {missing[-1]}; its columns are: {', '.join(names[:12])}. "
            f"Choose one (--{missing[-1]}-column), or export a row for each purchase or view, with one column for "
            "who and one for what."
        )
    if len(candidates) > len(missing):
        raise UnclearColumn(guess.table.grid.name, missing[0], [names[at] for at in candidates])
    if missing == ["user"] and _is_a_shop(guess) and guess.never_repeats(candidates[0]) and guess.open("order"):
        guess.roles["order"] = candidates[0]
        return
    guess.roles |= dict(zip(missing, candidates, strict=True))
    guess.unproved += missing
    guesses = " and ".join(f"“{names[guess.roles[role]]}” as the {role}" for role in missing)
    guess.notes.append(f"The column names do not say who or what, so we took {guesses}. Change that if it is wrong.")


def identifying_columns(guess: Guess, needed: int, role: str) -> list[int]:
    """Return the free columns that could hold ids. Each kind of unlikely column is set aside while enough remain."""
    names = guess.table.names
    has_header = guess.table.has_header
    rows = len(guess.table.body)

    def numbers_the_rows(at: int) -> bool:
        is_unnamed = has_header and ROW_NUMBER.fullmatch(fold(names[at]))
        is_unique = guess.never_repeats(at) or (bool(is_unnamed) and guess.variety(at) == rows)
        return is_unique and guess.mostly(at, re.compile(r"\d{1,7}"))

    def is_described(at: int) -> bool:
        """Tell whether the header names a price, a country, a waiter or the like, which is no id."""
        is_measure = is_count(names[at]) or sure_roles([names[at]]) - {"user", "item", "name", "order"}
        return has_header and bool(is_measure or (DESCRIBES | STAFF).intersection(header_words(names[at])))

    candidates = [at for at in guess.free() if not guess.mostly(at, DASHED_DATE) and not is_described(at)]
    if has_header and len(names) >= FEWEST_RELATED:
        candidates = [at for at in candidates if not guess.is_money(at) and not guess.mostly(at, CLOCK)]
        candidates = [
            at for at in candidates if role != "user" or (guess.may_be_people(at) and not _is_no_person(guess, at))
        ]
    unlikely: list[Callable[[int], bool]] = [
        lambda at: guess.mostly(at, FRACTION, 0.2) or guess.mostly(at, CLOCK),
        lambda at: guess.mostly(at, EVENT),
        lambda at: _counts_beside_the_item(guess, at),
        lambda at: at > 1 and guess.mostly(at, EPOCH),
        lambda at: at > 1 and guess.mostly(at, SMALL),
        lambda at: guess.mostly(at, EPOCH),
        numbers_the_rows,
        guess.never_varies,
        lambda at: role == "item" and guess.is_no_item(at),
        lambda at: at > 1 and not has_header and guess.mostly(at, NUMBER),
        lambda at: at - 1 in candidates and at > 1 and not guess.mostly(at, NUMBER) and guess.are_twins(at - 1, at),
        lambda at: role == "item" and any(_is_attribute(guess, at, other) for other in candidates),
    ]
    for test in unlikely:
        rest = [at for at in candidates if not test(at)]
        if len(rest) >= needed:
            candidates = rest
    return candidates


def _counts_beside_the_item(guess: Guess, at: int) -> bool:
    """Tell whether this is the quantity in a bare order, quantity, item.

    Its small numbers repeat within an order, and the next column does not.
    """
    is_between = not guess.table.has_header and at == 1 and len(guess.values) > 2 and guess.mostly(at, SMALL)
    return (
        is_between
        and guess.repeats_within(0, at) > 0.1 > 3 * guess.repeats_within(0, 2)
        and guess.variety(2) > guess.variety(at)
    )


def _is_attribute(guess: Guess, column: int, of: int) -> bool:
    """Tell whether a column describes another, as a course does a dish."""
    return guess.variety(column) < guess.variety(of) < len(guess.values[of]) / 2 and guess.determines(of, column, 1)


def _moments_as_users(guess: Guess) -> bool:
    """Let the moment of a sale stand for its user, where a till gives it nothing else."""
    dated = [at for at in guess.among if guess.values[at] and guess.mostly(at, DASHED_DATE)]
    clocks = [at for at in guess.among if guess.values[at] and guess.mostly(at, CLOCK)]
    clocks += [
        at
        for at in dated
        if guess.mostly(at, re.compile(r".*\d:\d\d.*")) and not guess.mostly(at, re.compile(r".*00:00(:00)?"))
    ]
    if not guess.open("user"):
        return False
    if dated and clocks:
        guess.roles |= {"time": dated[0], "user": clocks[0]}
        guess.notes.append("There is no customer and no order number, so the sales of one moment count as a user.")
    return bool(dated and clocks)


def _days_as_users(guess: Guess) -> bool:
    """Let a day stand for a user in a shop's file that says nothing of who bought, so that its sales can be seen."""
    if "time" not in guess.roles or not _is_a_shop(guess) or guess.variety(guess.roles["time"]) < 2:
        return False
    guess.roles["user"] = guess.roles["time"]
    guess.unproved.append("user")
    guess.notes.append("There is no customer and no order number, so the sales of one day count as a user.")
    return True


def _is_a_shop(guess: Guess) -> bool:
    return bool((guess.roles.keys() | sure_roles(guess.table.names[:MOST_COLUMNS])) & {"price", "amount"})


def _is_no_person(guess: Guess, at: int) -> bool:
    """Tell whether a column goes with the item, as its code does, or is a number that the line's total goes with."""
    item = guess.roles.get("item")
    if item is None or len(guess.values[item]) < MANY_ROWS or guess.variety(item) > len(guess.values[item]) / 2:
        return False
    totals = [other for other in guess.free() if "amount" in sure_roles([guess.table.names[other]])]
    is_a_count = any(behaves_as(guess, {"item": item, "quantity": at}, total) == "amount" for total in totals)
    return guess.determines(item, at) or is_a_count


def describe_by_values(guess: Guess) -> None:
    """Find the time, event type, quantity, rating and item name among the columns that no header has claimed."""
    unnamed = not guess.table.has_header
    item = guess.roles.get("item")
    for at in guess.free():
        if guess.mostly(at, DATE) or (unnamed and guess.mostly(at, EPOCH)):
            role = "time"
        elif guess.mostly(at, EVENT):
            role = "event"
        elif item is None:
            continue
        elif unnamed and guess.mostly(at, SMALL):
            role = "quantity" if at < item else "rating"
        elif not guess.mostly(at, NOT_A_NAME, 0.5) and guess.are_twins(item, at):
            role = (
                "name"
                if unnamed or guess.variety(item) < 0.8 * len(guess.values[item]) and guess.variety(at) > 2
                else ""
            )
        else:
            continue
        if role and guess.open(role):
            guess.roles[role] = at


def prefer_words(guess: Guess) -> None:
    """Give up the item name if it holds codes or sentences while the item itself has words."""
    item = guess.roles["item"]
    name = guess.roles.get("name")
    if name is None or "name" in guess.settled:
        return
    if not guess.mostly(item, structure.CODE) and (guess.mostly(name, structure.CODE) or guess.is_prose(name)):
        del guess.roles["name"]
