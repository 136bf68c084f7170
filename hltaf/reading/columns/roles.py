"""Which column plays which role: from the user's choice, then from the platform, from names, and from values."""

from typing import NamedTuple

from hltaf.errors import HltafError
from hltaf.reading.columns import money
from hltaf.reading.columns.from_headers import all_by_name, by_name, find_parent, place_bare_name, prefer_net
from hltaf.reading.columns.from_values import by_structure, describe_by_values, identify_by_values, prefer_words
from hltaf.reading.columns.guess import Guess
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import is_an_order
from hltaf.reading.options import ROLES, ReadOptions


class Assigned(NamedTuple):
    roles: dict[str, int]  # role -> column
    notes: list[str]  # on the guesses that deserve a second look
    is_without_customers: bool  # the user is an order


def assign_roles(table: Table, options: ReadOptions) -> Assigned:
    guess = Guess(table, options)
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
    if not guess.roles.keys() & {"price", "amount"}:
        guess.roles.pop("currency", None)
    is_without_customers = "user" not in guess.roles or is_an_order(table.names[guess.roles["user"]])
    if not guess.roles.keys() & {"user", "order"}:
        raise HltafError(f"{table.grid.name} has no column for the user. Choose the customer's, or the order's.")
    if "user" not in guess.roles:
        guess.roles["user"] = guess.roles.pop("order")
        guess.notes.append(
            f"There is no customer column, so each “{table.names[guess.roles['user']]}” counts as a user."
        )
    if guess.roles["user"] == guess.roles["item"]:
        raise HltafError("The user and the item cannot be the same column. Choose a different column for one of them.")
    roles = {role: guess.roles[role] for role in ROLES if role in guess.roles}
    return Assigned(roles, guess.notes, is_without_customers and "order" not in roles)


def named_roles(table: Table, options: ReadOptions, wanted: tuple[str, ...], taken: list[int]) -> dict[str, int]:
    """For the wide layouts, whose `taken` columns are items: the `wanted` roles that the others plainly have."""
    others = [at for at in range(len(table.names)) if at not in set(taken)]
    guess = Guess(table, options, others)
    for role in filter(guess.open, wanted):
        by_name(guess, role)
    describe_by_values(guess)
    return {role: at for role, at in guess.roles.items() if role in wanted}
