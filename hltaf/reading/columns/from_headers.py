"""Giving roles by what a column is called, as far as its values bear that out."""

import re

import numpy as np

from hltaf.reading.columns import money, sums
from hltaf.reading.columns.evidence import DATE, EPOCH, FRACTION, MONEY, NUMBER, THOUSANDS
from hltaf.reading.columns.from_values import DASHED_DATE, identifying_columns
from hltaf.reading.columns.guess import Guess
from hltaf.reading.columns.vocabulary import (
    FAINT,
    LEAST,
    NAMED,
    PLAIN_NAME,
    POSSIBLE,
    SECOND_BEST,
    SURE,
    VAGUE_WORD,
    header_words,
    name_scores,
    names_a_branch,
)
from hltaf.reading.options import UnclearColumn
from hltaf.text.lexicon import fold

WORTH_A_NOTE = 80  # the score of a column that was not taken
BLANK_SO_FAR = 25  # the score of a sure name whose first rows are empty
RENAMED = 1.25  # names for an item, on average
PARENT = re.compile(r"parent( (product )?(id|sku|code|asin|name))?|(product )?handle|(style|model) (id|code|no|number)")


def all_by_name(guess: Guess, *roles: str) -> None:
    """Give out, in this order, each of these roles that is still open."""
    for role in roles:
        if guess.open(role) and guess.table.has_header:
            by_name(guess, role)


def by_name(guess: Guess, role: str) -> None:
    """Give a role to the free column whose header names it best, and raise an error if two are equally good."""
    names = guess.table.names
    free = guess.free()
    scores: dict[int, float] = {}
    for at in guess.among:
        if (score := name_scores(names[at]).get(role, 0)) and at in free:
            scores[at] = _checked_score(guess, role, at, score)
        elif score >= SURE and at not in guess.roles.values() and role in ("user", "item"):
            scores[at] = BLANK_SO_FAR
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or scores[best] < (SURE if role in ("quantity", "price", "amount", "currency") else LEAST):
        return
    if (
        role == "item"
        and scores[best] <= FAINT
        and best in free
        and guess.is_no_item(best)
        and len(identifying_columns(guess, 0, "item"))
    ):
        return
    if role == "price":  # of a buying and a selling price, the higher
        best = max((at for at in scores if scores[at] == scores[best]), key=lambda at: np.nansum(guess.numbers(at)))
    if role == "user":
        named = [at for at in free if scores.get(at, 0) >= POSSIBLE and guess.variety(at) > guess.variety(best)]
        fuller = [at for at in named if guess.is_much_fuller(at, best, guess.roles.get("order"))]
        best = max(fuller, key=scores.__getitem__, default=best)
    if role in ("user", "item"):
        rivals = [at for at in free if scores.get(at) == scores[best] and not guess.are_twins(at, best)]
        if rivals:
            raise UnclearColumn(guess.table.grid.name, role, [names[at] for at in [best, *rivals]])
        others = [
            f"“{names[at]}”"
            for at in free
            if at != best and scores.get(at, 0) >= WORTH_A_NOTE and not guess.determines(at, best)
        ]
        if others:
            guess.notes.append(f"“{names[best]}” was taken as the {role}; {' or '.join(others)} could be too.")
    guess.roles[role] = best


def _checked_score(guess: Guess, role: str, column: int, score: int) -> float:
    """Return what a column's name is worth for a role, as far as its values bear that out."""
    if role in ("quantity", "rating"):
        return score * guess.mostly(column, NUMBER, 0.5)
    if role in ("price", "amount"):
        return score * (guess.mostly(column, MONEY, 0.7) and not money.is_order_total(guess, guess.roles, column))
    if role == "time":
        is_dated = guess.mostly(column, DATE, 0.5) or guess.mostly(column, EPOCH, 0.5)
        fullness = len(guess.values[column]) / len(guess.table.body)  # of an order's date and an invoice's, the fuller
        return (
            score + POSSIBLE + SECOND_BEST * (fullness > 0.98)
            if is_dated
            else score * (score > NAMED and guess.mostly(column, NUMBER, 0.5))
        )
    if role == "name" and "item" in guess.roles:  # of a track's and its artist's, the more varied
        return (score + guess.variety(column) / len(guess.table.body)) * _can_name_items(guess, column, score)
    if role == "item" and (_cuts_across_names(guess, column) or guess.is_no_item(column)):
        return min(score, FAINT)
    if role == "user":  # of two addresses, the one that never changes is the shop's
        return (score - SECOND_BEST * guess.never_varies(column)) * guess.may_be_people(column, score)
    if role == "order":  # of two ids, the one that never repeats numbers the lines
        is_fraction = guess.mostly(column, FRACTION, 0.5) and not guess.mostly(column, THOUSANDS)
        is_id = not is_fraction and not guess.mostly(column, DASHED_DATE, 0.5) and guess.may_be_people(column, score)
        return (score - VAGUE_WORD * guess.never_repeats(column)) * is_id
    return score


def _cuts_across_names(guess: Guess, column: int) -> bool:
    """Tell whether a column has nothing to do with the item names, like an "Item #" that numbers the lines."""
    titles = [at for at, name in enumerate(guess.table.names) if name_scores(name).get("name", 0) > PLAIN_NAME]
    return bool(titles) and not any(
        guess.determines(column, at, 1.5) or guess.determines(at, column, 1.1) for at in titles
    )


def _can_name_items(guess: Guess, column: int, score: int) -> bool:
    """Tell whether a column goes with the item. Some listings may have been reworded, but no name is two items'."""
    item = guess.roles["item"]
    is_reworded = (
        guess.determines(column, item) and guess.determines(item, column, 2) and not guess.never_repeats(column)
    )
    if score >= SURE:
        return score > PLAIN_NAME or guess.determines(item, column) or is_reworded
    is_varied = 2 * guess.variety(column) >= guess.variety(item)
    return is_varied and (guess.determines(item, column, RENAMED) or is_reworded) and not guess.mostly(column, NUMBER)


def place_bare_name(guess: Guess) -> None:
    """Give a role to a column called just "Name", which is the order in some exports and the user or item in others."""
    column = next((at for at in guess.free() if fold(guess.table.names[at]) == "name"), None)
    if column is None:
        return
    numbered = all(value.startswith("#") for value in guess.values[column])
    if numbered or any(fold(name).startswith("lineitem") for name in guess.table.names):
        role = "order"
    elif "item" not in guess.roles:
        role = "item" if guess.roles.keys() & {"user", "order"} else "user"
    elif guess.determines(guess.roles["item"], column) and guess.roles.keys() & {"user", "order"}:
        role = "name"
    else:
        role = "user"
    if guess.open(role):
        guess.roles[role] = column


def prefer_net(guess: Guess) -> None:
    """Take the sum that was received as the line total, in place of the one that was due."""
    names = guess.table.names
    taken = guess.roles.get("amount")
    if "amount" in guess.settled or (taken is not None and sums.is_net(names[taken])):
        return
    for at in guess.free():
        is_amount = sums.is_net(names[at]) and "amount" in name_scores(names[at]) and guess.mostly(at, MONEY)
        if (
            is_amount
            and not money.is_order_total(guess, guess.roles, at)
            and (taken is None or np.nanmean(guess.numbers(at) <= guess.numbers(taken) + 0.01) > 0.9)
        ):
            guess.roles["amount"] = at
            return


def find_parent(guess: Guess) -> None:
    """Find a column that gathers the sizes and colours of one product."""
    item = guess.roles["item"]
    for at in guess.free() if guess.open("parent") and guess.table.has_header else ():
        words = " ".join(header_words(guess.table.names[at]))
        is_named = PARENT.fullmatch(words) or words in ("product id", "listing id")
        if is_named and 1 < guess.variety(at) < guess.variety(item) and guess.determines(item, at):
            guess.roles.setdefault("parent", at)


def find_branch(guess: Guess) -> None:
    """Take a column such as “Store” as the branch. It stays one only if the orders keep to their branches."""
    named = [at for at in guess.free() if guess.table.has_header and names_a_branch(guess.table.names[at])]
    if named and guess.open("branch"):
        guess.roles["branch"] = max(named, key=guess.variety)
