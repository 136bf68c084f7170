"""Which column plays which role: from the user's choice, then from the platform, from names, and from values."""

from contextlib import suppress
from typing import NamedTuple

from hltaf.errors import HltafError
from hltaf.reading.columns import money
from hltaf.reading.columns.from_headers import (
    all_by_name,
    by_name,
    find_branch,
    find_parent,
    place_bare_name,
    prefer_net,
)
from hltaf.reading.columns.from_values import by_structure, describe_by_values, identify_by_values, prefer_words
from hltaf.reading.columns.guess import Guess
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import is_an_order
from hltaf.reading.options import ROLES, ReadOptions


class Assigned(NamedTuple):
    """The roles of a table's columns."""

    roles: dict[str, int]  # role -> column
    notes: list[str]  # on the guesses that deserve a second look
    is_without_customers: bool  # the user is an order
    unproved: list[str]  # the roles that went to a column only because no other was left


def _give_roles(guess: Guess) -> None:
    all_by_name(guess, "order", "user", "item", "time", "quantity", "rating", "event", "name")
    place_bare_name(guess)
    multiplied = by_structure(guess)
    identify_by_values(guess)
    describe_by_values(guess)
    prefer_words(guess)
    all_by_name(guess, "amount", "price", "currency")
    prefer_net(guess)
    money.settle(guess, guess.roles, set(ROLES) - guess.settled - multiplied.keys())
    find_parent(guess)
    if guess.roles.keys() & {"price", "amount", "quantity"}:
        find_branch(guess)
    if not guess.roles.keys() & {"price", "amount"}:
        guess.roles.pop("currency", None)


def assign_roles(table: Table, options: ReadOptions) -> Assigned:
    """Give each role a column. Only lists in a cell may do without a user, since each row is then a basket."""
    guess = Guess(table, options)
    _give_roles(guess)
    roles = guess.roles
    is_without_customers = "user" not in roles or is_an_order(table.names[roles["user"]])
    if "user" not in roles and "order" in roles:
        roles["user"] = roles.pop("order")
        guess.notes.append(f"There is no customer column, so each “{table.names[roles['user']]}” counts as a user.")
    if "user" not in roles and table.layout != "lists":
        raise HltafError(
            f"{table.grid.name} has no column for the user. Choose the customer's (--user-column), or the order's "
            "(--order-column)."
        )
    if roles.get("user") == roles["item"]:
        raise HltafError("The user and the item cannot be the same column. Choose a different column for one of them.")
    is_without_customers = is_without_customers and "order" not in roles
    if "order" not in roles and not is_without_customers:
        roles.pop("branch", None)
    return Assigned(
        {role: roles[role] for role in ROLES if role in roles}, guess.notes, is_without_customers, guess.unproved
    )


def roles_so_far(table: Table, options: ReadOptions) -> dict[str, int]:
    """Return the roles that can be given out in a table that cannot be read yet."""
    try:
        guess = Guess(table, options)
    except HltafError:
        return {}
    with suppress(HltafError):
        _give_roles(guess)
    with suppress(HltafError):
        all_by_name(guess, "time", "quantity")
    return guess.roles


def named_roles(table: Table, options: ReadOptions, wanted: tuple[str, ...], taken: list[int]) -> dict[str, int]:
    """Find the `wanted` roles in a wide layout, among the columns that are not `taken` as items."""
    others = [at for at in range(len(table.names)) if at not in set(taken)]
    guess = Guess(table, options, others)
    for role in filter(guess.open, wanted):
        by_name(guess, role)
    describe_by_values(guess)
    return {role: at for role, at in guess.roles.items() if role in wanted}
