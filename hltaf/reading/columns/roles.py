"""Which column plays which role: from the user's choice, then from the platform, from names, and from values."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hltaf.errors import HltafError
from hltaf.reading.columns import money, structure, sums
from hltaf.reading.columns.evidence import (
    CLOCK,
    DATE,
    EMAIL,
    EPOCH,
    EVENT,
    FRACTION,
    MANY_ROWS,
    MONEY,
    NUMBER,
    SIGNED,
    SMALL,
    THOUSANDS,
    Evidence,
)
from hltaf.reading.columns.platforms import platform_of
from hltaf.reading.columns.table import Table, find_column
from hltaf.reading.columns.vocabulary import (
    DESCRIBES,
    FAINT,
    LEAST,
    NAMED,
    PLAIN_NAME,
    POSSIBLE,
    SECOND_BEST,
    STAFF,
    SURE,
    VAGUE_WORD,
    header_words,
    is_an_order,
    is_count,
    name_scores,
    sure_roles,
)
from hltaf.reading.options import ROLES, ReadOptions, UnclearColumn
from hltaf.text.lexicon import fold

WORTH_A_NOTE = 80  # the score of a column that was not taken
BLANK_SO_FAR = 25  # the score of a sure name whose first rows are empty
IDENTIFYING = ("user", "item", "name", "order", "time")
FEWEST_RELATED = 4  # columns; with fewer there is too little to relate
DASHED_DATE = re.compile(rf"(?!\d+$)(?:{DATE.pattern})")  # an id may begin with its date
YES_OR_NO = re.compile("yes|no|true|false|sim|n[aã]o|s[ií]|oui|non|ja|nein|是|否", re.I)
RENAMED = 1.25  # names for an item, on average
PARENT = re.compile(r"parent( (product )?(id|sku|code|asin|name))?|(product )?handle|(style|model) (id|code|no|number)")
NOT_A_NAME = re.compile(r"[\W\d_]*|\S*(://|@|\.(jpe?g|png|webp))\S*")
ROW_NUMBER = re.compile(r"column 1|unnamed: 0|index|id|row.*|#")


class Assigned(NamedTuple):
    roles: dict[str, int]  # role -> column
    notes: list[str]  # on the guesses that deserve a second look
    is_without_customers: bool  # the user is an order


def assign_roles(table: Table, options: ReadOptions) -> Assigned:
    return _Guesser(table, options).run()


def named_roles(table: Table, options: ReadOptions, wanted: tuple[str, ...], taken: list[int]) -> dict[str, int]:
    """For the wide layouts, whose `taken` columns are items: the `wanted` roles that the others plainly have."""
    others = [at for at in range(len(table.names)) if at not in set(taken)]
    guesser = _Guesser(table, options, others)
    for role in filter(guesser.open, wanted):
        guesser.by_name(role)
    guesser.describe_by_values()
    return {role: at for role, at in guesser.roles.items() if role in wanted}


class _Guesser(Evidence):
    def __init__(self, table: Table, options: ReadOptions, among: list[int] | None = None) -> None:
        super().__init__(table)
        self.notes, self.among = list[str](), range(len(table.names)) if among is None else among
        self.settled = {role for role in ROLES if getattr(options, role) is not None}
        chosen = {role: column for role in ROLES if (column := getattr(options, role)) not in (None, "")}
        self.roles = {role: find_column(table, column) for role, column in chosen.items()}
        if len(set(self.roles.values())) < len(chosen):  # 1 and 2 cannot be the labels of columns 0 and 1
            self.roles = {role: find_column(table, str(column)) for role, column in chosen.items()}
        if "price" in chosen:  # a guessed total would win over it
            self.settled.add("amount")
        if platform := platform_of(table):
            article = "an" if platform.name[0] in "AEIOUe" else "a"
            self.notes.append(f"This looks like {article} {platform.name} export.")
            for role, at in platform.roles.items():
                if self.open(role) and (at is None or at not in self.roles.values()):
                    self.settled.add(role)
                    self.roles |= {} if at is None else {role: at}

    def run(self) -> Assigned:
        self.all_by_name("order", "user", "item", "time", "quantity", "rating", "event", "name")
        self.place_bare_name()
        multiplied = self.by_structure()
        self.identify_by_values()
        self.describe_by_values()
        self.prefer_words()
        self.all_by_name("amount", "price", "currency")
        self.prefer_net()
        money.settle(self, self.roles, set(ROLES) - self.settled - multiplied.keys())
        self.find_parent()
        if not self.roles.keys() & {"price", "amount"}:
            self.roles.pop("currency", None)
        is_without_customers = "user" not in self.roles or is_an_order(self.table.names[self.roles["user"]])
        if not self.roles.keys() & {"user", "order"}:
            raise HltafError(
                f"{self.table.grid.name} has no column for the user. Choose the customer's, or the order's."
            )
        if "user" not in self.roles:
            self.roles["user"] = self.roles.pop("order")
            self.notes.append(
                f"There is no customer column, so each “{self.table.names[self.roles['user']]}” counts as a user."
            )
        if self.roles["user"] == self.roles["item"]:
            raise HltafError(
                "The user and the item cannot be the same column. Choose a different column for one of them."
            )
        roles = {role: self.roles[role] for role in ROLES if role in self.roles}
        return Assigned(roles, self.notes, is_without_customers and "order" not in roles)

    def by_structure(self) -> dict[str, int]:
        """What the values show outranks a header's spelling. Returns the roles that a multiplication proved."""
        among = [
            at for at in self.among if self.values[at] and at not in (self.roles.get(role) for role in IDENTIFYING)
        ]
        found = structure.product_of_two(self, among, self.roles)
        if self.settled & found.keys():
            found = (
                {role: at for role, at in found.items() if role not in self.settled}
                if all(self.roles.get(role) == found[role] for role in self.settled & found.keys())
                else {}
            )
        self.roles = {
            role: at for role, at in self.roles.items() if at not in found.values() or role in self.settled
        } | found
        if len(self.table.names) < FEWEST_RELATED or len(self.table.body) < MANY_ROWS:
            return found
        if self.open("time") and (dated := [at for at in self.free() if self.mostly(at, DATE)]):
            self.roles["time"] = dated[0]
        for role, find in (("order", structure.order_by_values), ("item", structure.item_by_values)):
            is_named = role == "item" and "name" in self.roles
            if self.open(role) and not is_named and (at := find(self, self.free(), self.roles)) is not None:
                self.roles[role] = at
                self.notes.append(f"By its values, “{self.table.names[at]}” was taken as the {role}.")
        if self.open("user") and "order" in self.roles:
            people = structure.possible_customers(self, self.free(), self.roles)
            if len(people) == 1 and structure.is_a_code(self, people[0]):
                self.roles["user"] = people[0]
                self.notes.append(f"By its values, “{self.table.names[people[0]]}” was taken as the user.")
        return found

    def prefer_words(self) -> None:
        """A name has words, whatever its column is called: not codes, and not sentences."""
        item, name = self.roles["item"], self.roles.get("name")
        if name is None or "name" in self.settled:
            return
        if not self.mostly(item, structure.CODE) and (self.mostly(name, structure.CODE) or self.is_prose(name)):
            del self.roles["name"]

    def prefer_net(self) -> None:
        """Of a sum that was due and one that was received, the second."""
        names, taken = self.table.names, self.roles.get("amount")
        if "amount" in self.settled or (taken is not None and sums.is_net(names[taken])):
            return
        for at in self.free():
            is_amount = sums.is_net(names[at]) and "amount" in name_scores(names[at]) and self.mostly(at, MONEY)
            if (
                is_amount
                and not money.is_order_total(self, self.roles, at)
                and (taken is None or np.nanmean(self.numbers(at) <= self.numbers(taken) + 0.01) > 0.9)
            ):
                self.roles["amount"] = at
                return

    def open(self, role: str) -> bool:
        return role not in self.roles and role not in self.settled

    def free(self) -> list[int]:
        return [at for at in self.among if self.values[at] and at not in self.roles.values()]

    def cuts_across_names(self, column: int) -> bool:
        """As the "Item #" does that only numbers an order's lines."""
        titles = [at for at, name in enumerate(self.table.names) if name_scores(name).get("name", 0) > PLAIN_NAME]
        return bool(titles) and not any(
            self.determines(column, at, 1.5) or self.determines(at, column, 1.1) for at in titles
        )

    def describes_the_order(self, column: int) -> bool:
        return "order" in self.roles and self.varies_within([self.roles["order"]], column) == 0

    def is_no_item(self, column: int) -> bool:
        """An item repeats across orders and varies within one."""
        who = self.roles.get("order", self.roles.get("user"))
        others = (at for at in self.free() if not self.never_repeats(at) and not self.mostly(at, NUMBER))
        is_line_id = self.never_repeats(column) and any("item" in name_scores(self.table.names[at]) for at in others)
        return is_line_id or self.describes_the_order(column) or (who is not None and self.numbers_lines(who, column))

    def can_name_items(self, column: int, score: int) -> bool:
        item = self.roles["item"]
        if score >= SURE:
            return score > PLAIN_NAME or self.determines(item, column)
        is_varied = 2 * self.variety(column) >= self.variety(item)
        return is_varied and self.determines(item, column, RENAMED) and not self.mostly(column, NUMBER)

    def may_be_people(self, column: int, score: float = 0) -> bool:
        """Money is never a user or an order, and a handful of values is only if the header says so plainly."""
        is_flag = self.mostly(column, YES_OR_NO) and len(self.values[column]) > 1
        return not (self.mostly(column, SIGNED, 0.5) or is_flag or (score < PLAIN_NAME and self.is_a_handful(column)))

    def checked_score(self, role: str, column: int, score: int) -> float:
        """What the column's name promises, as far as its values bear that out."""
        if role in ("quantity", "rating"):
            return score * self.mostly(column, NUMBER, 0.5)
        if role in ("price", "amount"):
            return score * (self.mostly(column, MONEY, 0.7) and not money.is_order_total(self, self.roles, column))
        if role == "time":
            is_dated = self.mostly(column, DATE, 0.5) or self.mostly(column, EPOCH, 0.5)
            return score + POSSIBLE if is_dated else score * (score > NAMED and self.mostly(column, NUMBER, 0.5))
        if role == "name" and "item" in self.roles:  # of a track's and its artist's, the more varied
            return (score + self.variety(column) / len(self.table.body)) * self.can_name_items(column, score)
        if role == "item" and (self.cuts_across_names(column) or self.is_no_item(column)):
            return min(score, FAINT)
        if role == "user":  # of two addresses, the one that never changes is the shop's
            return (score - SECOND_BEST * self.never_varies(column)) * self.may_be_people(column, score)
        if role == "order":  # of two ids, the one that never repeats numbers the lines
            is_fraction = self.mostly(column, FRACTION, 0.5) and not self.mostly(column, THOUSANDS)
            is_id = not is_fraction and not self.mostly(column, DASHED_DATE, 0.5) and self.may_be_people(column, score)
            return (score - VAGUE_WORD * self.never_repeats(column)) * is_id
        return score

    def all_by_name(self, *roles: str) -> None:
        for role in roles:
            if self.open(role) and self.table.has_header:
                self.by_name(role)

    def by_name(self, role: str) -> None:
        names, free = self.table.names, self.free()
        scores: dict[int, float] = {}
        for at in self.among:
            if (score := name_scores(names[at]).get(role, 0)) and at in free:
                scores[at] = self.checked_score(role, at, score)
            elif score >= SURE and at not in self.roles.values() and role in ("user", "item"):
                scores[at] = BLANK_SO_FAR
        best = max(scores, key=scores.__getitem__, default=None)
        if best is None or scores[best] < (SURE if role in ("quantity", "price", "amount", "currency") else LEAST):
            return
        if (
            role == "item"
            and scores[best] <= FAINT
            and best in free
            and self.is_no_item(best)
            and len(self.identifying_columns(0, "item"))
        ):
            return
        if role in ("user", "item"):
            rivals = [at for at in free if scores.get(at) == scores[best] and not self.are_twins(at, best)]
            if rivals:
                raise UnclearColumn(self.table.grid.name, role, [names[at] for at in [best, *rivals]])
            others = [
                f"“{names[at]}”"
                for at in free
                if at != best and scores.get(at, 0) >= WORTH_A_NOTE and not self.determines(at, best)
            ]
            if others:
                self.notes.append(f"“{names[best]}” was taken as the {role}; {' or '.join(others)} could be too.")
        self.roles[role] = best

    def place_bare_name(self) -> None:
        """A column called just "Name" is the order in some exports, and the user or item in others."""
        column = next((at for at in self.free() if fold(self.table.names[at]) == "name"), None)
        if column is None:
            return
        numbered = all(value.startswith("#") for value in self.values[column])
        if numbered or any(fold(name).startswith("lineitem") for name in self.table.names):
            role = "order"
        elif "item" not in self.roles:
            role = "item" if self.roles.keys() & {"user", "order"} else "user"
        elif self.determines(self.roles["item"], column) and self.roles.keys() & {"user", "order"}:
            role = "name"
        else:
            role = "user"
        if self.open(role):
            self.roles[role] = column

    def counts_beside_the_item(self, at: int) -> bool:
        """In order, quantity, item: small numbers that repeat within an order, before a column that does not."""
        is_between = not self.table.has_header and at == 1 and len(self.values) > 2 and self.mostly(at, SMALL)
        return (
            is_between
            and self.repeats_within(0, at) > 0.1 > 3 * self.repeats_within(0, 2)
            and self.variety(2) > self.variety(at)
        )

    def identifying_columns(self, needed: int, role: str) -> list[int]:
        """Free columns that could hold ids. Each kind of unlikely column is set aside while enough remain."""
        names, has_header, rows = self.table.names, self.table.has_header, len(self.table.body)

        def numbers_the_rows(at: int) -> bool:
            is_unnamed = has_header and ROW_NUMBER.fullmatch(fold(names[at]))
            is_unique = self.never_repeats(at) or (bool(is_unnamed) and self.variety(at) == rows)
            return is_unique and self.mostly(at, re.compile(r"\d{1,7}"))

        def is_described(at: int) -> bool:
            """A price, a country or a waiter is no stand-in for a missing id."""
            is_measure = is_count(names[at]) or sure_roles([names[at]]) - {"user", "item", "name", "order"}
            return has_header and bool(is_measure or (DESCRIBES | STAFF).intersection(header_words(names[at])))

        candidates = [at for at in self.free() if not self.mostly(at, DASHED_DATE) and not is_described(at)]
        if has_header and len(names) >= FEWEST_RELATED:
            candidates = [at for at in candidates if not self.is_money(at) and not self.mostly(at, CLOCK)]
            candidates = [at for at in candidates if role != "user" or self.may_be_people(at)]
        unlikely: list[Callable[[int], bool]] = [
            lambda at: self.mostly(at, FRACTION, 0.2) or self.mostly(at, CLOCK),
            lambda at: self.mostly(at, EVENT),
            self.counts_beside_the_item,
            lambda at: at > 1 and self.mostly(at, EPOCH),
            lambda at: at > 1 and self.mostly(at, SMALL),
            lambda at: self.mostly(at, EPOCH),
            numbers_the_rows,
            self.never_varies,
            lambda at: role == "item" and self.is_no_item(at),
            lambda at: at > 1 and not has_header and self.mostly(at, NUMBER),
            lambda at: at - 1 in candidates and at > 1 and not self.mostly(at, NUMBER) and self.are_twins(at - 1, at),
            lambda at: role == "item" and any(self.is_attribute(at, other) for other in candidates),
        ]
        for test in unlikely:
            rest = [at for at in candidates if not test(at)]
            if len(rest) >= needed:
                candidates = rest
        return candidates

    def is_attribute(self, column: int, of: int) -> bool:
        """As a dish's course is: each of the other column's values, which repeat, has one of these."""
        return self.variety(column) < self.variety(of) < len(self.values[of]) / 2 and self.determines(of, column, 1)

    def identify_by_values(self) -> None:
        emails = [
            at
            for at in self.free()
            if self.mostly(at, EMAIL) and not STAFF.intersection(header_words(self.table.names[at]))
        ]
        if len(emails) == 1 and self.open("user"):
            self.roles["user"] = emails[0]
        has_who = bool(self.roles.keys() & {"user", "order"})
        if not has_who and self.open("user") and "item" in self.roles and not self.identifying_columns(0, "user"):
            has_who = self.moments_as_users()
        missing = [role for role, is_found in (("user", has_who), ("item", "item" in self.roles)) if not is_found]
        if not missing:
            return
        if missing == ["item"] and "name" in self.roles and "name" not in self.settled:
            named = self.roles["name"]
            self.roles["item"] = next(
                (at for at in self.identifying_columns(0, "item") if self.are_twins(at, named)), named
            )
            if self.roles["item"] == named:
                del self.roles["name"]
            return
        names, candidates = self.table.names, self.identifying_columns(len(missing), missing[0])
        if len(candidates) < len(missing):
            raise HltafError(
                f"{self.table.grid.name} has no column for the {missing[-1]}; its columns are: "
                f"{', '.join(names[:12])}. "
                "Export a row for each purchase or view, with one column for who and one for what."
            )
        if len(candidates) > len(missing):
            raise UnclearColumn(self.table.grid.name, missing[0], [names[at] for at in candidates])
        self.roles |= dict(zip(missing, candidates, strict=True))
        guesses = " and ".join(f"“{names[self.roles[role]]}” as the {role}" for role in missing)
        self.notes.append(f"The column names do not say who or what, so we took {guesses}. Change that if it is wrong.")

    def moments_as_users(self) -> bool:
        """A till may give a sale nothing but its time."""
        dated = [at for at in self.among if self.values[at] and self.mostly(at, DASHED_DATE)]
        clocks = [at for at in self.among if self.values[at] and self.mostly(at, CLOCK)]
        clocks += [
            at
            for at in dated
            if self.mostly(at, re.compile(r".*\d:\d\d.*")) and not self.mostly(at, re.compile(r".*00:00(:00)?"))
        ]
        if dated and clocks:
            self.roles |= {"time": dated[0], "user": clocks[0]}
            self.notes.append("There is no customer and no order number, so the sales of one moment count as a user.")
        return bool(dated and clocks)

    def describe_by_values(self) -> None:
        unnamed, item = not self.table.has_header, self.roles.get("item")
        for at in self.free():
            if self.mostly(at, DATE) or (unnamed and self.mostly(at, EPOCH)):
                role = "time"
            elif self.mostly(at, EVENT):
                role = "event"
            elif item is None:
                continue
            elif unnamed and self.mostly(at, SMALL):
                role = "quantity" if at < item else "rating"
            elif not self.mostly(at, NOT_A_NAME, 0.5) and self.are_twins(item, at):
                role = (
                    "name"
                    if unnamed or self.variety(item) < 0.8 * len(self.values[item]) and self.variety(at) > 2
                    else ""
                )
            else:
                continue
            if role and self.open(role):
                self.roles[role] = at

    def find_parent(self) -> None:
        """A column that gathers the sizes and colours of one product."""
        item = self.roles["item"]
        for at in self.free() if self.open("parent") and self.table.has_header else ():
            words = " ".join(header_words(self.table.names[at]))
            is_named = PARENT.fullmatch(words) or words in ("product id", "listing id")
            if is_named and 1 < self.variety(at) < self.variety(item) and self.determines(item, at):
                self.roles.setdefault("parent", at)
