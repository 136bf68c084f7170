"""Which column plays which role: from the user's choice, then from names, then from values."""

import re
from collections.abc import Callable

from hltaf.data.columns.table import Table, find_column
from hltaf.data.columns.vocabulary import SURE, fold, name_scores
from hltaf.data.options import ROLES, ReadOptions, UnclearColumn
from hltaf.errors import HltafError

DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9}\.?)[-/. ]\d{2,4}(,? .*)?|"
    r"([A-Za-z]{3},? )?[A-Za-z]{3,9}\.? \d\d?,? .*\d{4}.*"
)
EPOCH = re.compile(r"([6-9]\d{8}|[12]\d{9})(\d{3})?(\.\d+)?")
NUMBER = re.compile(r"[-+(−]?[$€£]?\d[\d.,' ]*([eE][-+]?\d+)?[-)]?")
FRACTION = re.compile(r"[-+]?[$€£]?\d*[.,](?!0+$)\d+ ?[$€£]?")
SMALL = re.compile(r"-?(\d|10)([.,]\d+)?")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
EVENT = re.compile(
    r"(page_?|product_?)?(view|click|purchase|buy|cart|add_?to_?cart|transaction|like|play|fav|pv|remove_from_cart)(e?d)?",
    re.I,
)


def assign_roles(table: Table, options: ReadOptions) -> tuple[dict[str, int], list[str]]:
    """Role -> column, and notes on the guesses that deserve a second look."""
    return _Guesser(table, options).run()


class _Guesser:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.notes = table, list[str]()
        self.settled = {role for role in ROLES if getattr(options, role) is not None}
        chosen = {role: column for role in ROLES if (column := getattr(options, role)) not in (None, "")}
        self.roles = {role: find_column(table, column) for role, column in chosen.items()}
        if len(set(self.roles.values())) < len(chosen):  # 1 and 2 cannot be the labels of columns 0 and 1
            self.roles = {role: find_column(table, str(column)) for role, column in chosen.items()}
        self.values = [table.values(at) for at in range(len(table.names))]

    def run(self) -> tuple[dict[str, int], list[str]]:
        for role in ("user", "item", "order", "time", "quantity", "rating", "event", "name"):
            if self.open(role) and self.table.has_header:
                self.by_name(role)
        self.place_bare_name()
        self.identify_by_values()
        self.describe_by_values()
        if "user" not in self.roles:
            self.roles["user"] = self.roles.pop("order")
            self.notes.append(
                f"There is no customer column, so each “{self.table.names[self.roles['user']]}” counts as a user."
            )
        if self.roles["user"] == self.roles["item"]:
            raise HltafError(
                "The user and the item cannot be the same column. Choose a different column for one of them."
            )
        return self.roles, self.notes

    def open(self, role: str) -> bool:
        return role not in self.roles and role not in self.settled

    def free(self) -> list[int]:
        return [at for at, values in enumerate(self.values) if values and at not in self.roles.values()]

    def mostly(self, column: int, pattern: re.Pattern[str], share: float = 0.9) -> bool:
        values = self.values[column][:500]
        return sum(bool(pattern.fullmatch(value)) for value in values) >= share * len(values)

    def determines(self, source: int, target: int, slack: float = 1.05) -> bool:
        pairs = {(row[source], row[target]) for row in self.table.body if row[source] and row[target]}
        return len(pairs) <= slack * len({key for key, _ in pairs})

    def variety(self, column: int) -> int:
        return len(set(self.values[column]))

    def cuts_across_names(self, column: int) -> bool:
        """As the "Item #" does that only numbers an order's lines."""
        titles = [at for at, name in enumerate(self.table.names) if name_scores(name).get("name", 0) > 90]
        return bool(titles) and not any(
            self.determines(column, at, 1.5) or self.determines(at, column, 1.1) for at in titles
        )

    def can_name_items(self, column: int, score: int) -> bool:
        item = self.roles["item"]
        if score >= SURE:
            return score > 90 or self.determines(item, column)
        is_varied = 2 * self.variety(column) >= self.variety(item)
        return is_varied and self.determines(item, column) and not self.mostly(column, NUMBER)

    def checked_score(self, role: str, column: int, score: int) -> int:
        """What the column's name promises, as far as its values bear that out."""
        if role in ("quantity", "rating"):
            return score * self.mostly(column, NUMBER, 0.5)
        if role == "time":
            is_dated = self.mostly(column, DATE, 0.5) or self.mostly(column, EPOCH, 0.5)
            return score + 50 if is_dated else score * (score > 75 and self.mostly(column, NUMBER, 0.5))
        if role == "name" and "item" in self.roles:
            return score * self.can_name_items(column, score)
        if role == "item" and self.cuts_across_names(column):
            return min(score, 30)
        if role == "user":  # of two addresses, the one that never changes is the shop's
            return score - 10 * (self.variety(column) == 1 and len(self.values[column]) >= 10)
        if role == "order":  # of two ids, the one that never repeats numbers the lines
            return score - 15 * (self.variety(column) == len(self.values[column]) >= 10)
        return score

    def by_name(self, role: str) -> None:
        scores = {at: name_scores(self.table.names[at]).get(role, 0) for at in range(len(self.values))}
        free = self.free()
        for at, score in scores.items():
            # A sure name counts even if its first rows are blank, unless another column can do the job.
            if at not in free:
                scores[at] = 25 * (score >= SURE and at not in self.roles.values() and role in ("user", "item"))
            elif score:
                scores[at] = self.checked_score(role, at, score)
        best = max(scores, key=scores.__getitem__)
        if scores[best] < (SURE if role == "quantity" else 20):
            return
        if role in ("user", "item"):
            rivals = [
                at
                for at in free
                if scores[at] == scores[best] and not (self.determines(at, best) and self.determines(best, at))
            ]
            if rivals:
                raise UnclearColumn(self.table.grid.name, role, [self.table.names[at] for at in [best, *rivals]])
            others = [
                f"“{self.table.names[at]}”"
                for at in free
                if at != best and scores[at] >= 80 and not self.determines(at, best)
            ]
            if others:
                self.notes.append(
                    f"“{self.table.names[best]}” was taken as the {role}; {' or '.join(others)} could be too."
                )
        self.roles[role] = best

    def place_bare_name(self) -> None:
        """A column called just "Name" is the order in Shopify's export, and the user or item in others."""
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

    def identifying_columns(self, needed: int) -> list[int]:
        """Free columns that could hold ids. Each kind of unlikely column is set aside while enough remain."""
        rows = len(self.table.body)

        def numbers_the_rows(at: int) -> bool:
            unnamed = self.table.has_header and re.fullmatch(
                r"column 1|unnamed: 0|index|id|row.*|#", fold(self.table.names[at])
            )
            return bool(unnamed or rows >= 10) and self.variety(at) == rows and self.mostly(at, re.compile(r"\d{1,7}"))

        candidates = [at for at in self.free() if not self.mostly(at, DATE)]
        unlikely: list[Callable[[int], bool]] = [
            lambda at: self.mostly(at, FRACTION, 0.2),
            lambda at: self.mostly(at, EVENT),
            lambda at: at > 1 and self.mostly(at, EPOCH),
            lambda at: at > 1 and self.mostly(at, SMALL),
            lambda at: self.mostly(at, EPOCH),
            numbers_the_rows,
            lambda at: rows >= 10 and self.variety(at) == 1,
            lambda at: at > 1 and not self.table.has_header and self.mostly(at, NUMBER),
            lambda at: (
                at - 1 in candidates
                and at > 1
                and not self.mostly(at, NUMBER)
                and self.determines(at - 1, at)
                and self.determines(at, at - 1)
            ),
        ]
        for test in unlikely:
            rest = [at for at in candidates if not test(at)]
            if len(rest) >= needed:
                candidates = rest
        return candidates

    def identify_by_values(self) -> None:
        emails = [at for at in self.free() if self.mostly(at, EMAIL)]
        if len(emails) == 1 and self.open("user"):
            self.roles["user"] = emails[0]
        missing = [
            role
            for role in ("user", "item")
            if role not in self.roles and not (role == "user" and "order" in self.roles)
        ]
        if not missing:
            return
        names, candidates = self.table.names, self.identifying_columns(len(missing))
        if self.table.has_header:  # a price or a country is no stand-in for a missing id
            described = re.compile(r".*(price|amount|total|status|country|city|category|currency|preis|betrag).*")
            candidates = [at for at in candidates if not described.fullmatch(fold(names[at]))]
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

    def describe_by_values(self) -> None:
        for at in self.free():
            unnamed = not self.table.has_header
            if self.mostly(at, DATE) or (unnamed and self.mostly(at, EPOCH)):
                role = "time"
            elif self.mostly(at, EVENT):
                role = "event"
            elif unnamed and self.mostly(at, SMALL):
                role = "rating"
            elif (
                unnamed
                and not self.mostly(at, NUMBER, 0.5)
                and self.determines(self.roles["item"], at)
                and self.determines(at, self.roles["item"])
            ):
                role = "name"
            else:
                continue
            if self.open(role):
                self.roles[role] = at
