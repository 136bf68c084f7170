"""The roles given out so far, starting from the user's choice and the platform's, and what they rule out."""

import re

from hltaf.reading.columns.evidence import NUMBER, SIGNED, Evidence
from hltaf.reading.columns.platforms import decimal_mark_of, platform_of
from hltaf.reading.columns.table import Table, find_column
from hltaf.reading.columns.vocabulary import PLAIN_NAME, name_scores
from hltaf.reading.options import ADJUSTMENTS, ROLES, ReadOptions

PERCENT = re.compile(r"[-\d., ]+%")
YES_OR_NO = re.compile("yes|no|true|false|sim|n[aã]o|s[ií]|oui|non|ja|nein|是|否", re.I)


class Guess(Evidence):
    """The roles given out so far. `settled` are those that the user or a profile has decided, even as absent."""

    def __init__(self, table: Table, options: ReadOptions, among: list[int] | None = None) -> None:
        platform = platform_of(table)
        super().__init__(table, decimal_mark_of(options, platform))
        self.unproved: list[str] = []  # the roles that went to a column only because no other was left
        self.notes = list[str]()
        self.among = range(len(table.names)) if among is None else among
        self.settled = {role for role in ROLES if getattr(options, role) is not None}
        chosen = {role: column for role in ROLES if (column := getattr(options, role)) not in (None, "")}
        self.roles = {role: find_column(table, column) for role, column in chosen.items()}
        if len(set(self.roles.values())) < len(chosen):  # 1 and 2 cannot be the labels of columns 0 and 1
            self.roles = {role: find_column(table, str(column)) for role, column in chosen.items()}
        if "price" in chosen:  # a guessed total would win over it
            self.settled.add("amount")
        adjusting = (name for option in ADJUSTMENTS for name in getattr(options, option) or ())
        reserved = {find_column(table, name) for name in adjusting}
        self.among = [at for at in self.among if at not in reserved]
        if platform:
            article = "an" if platform.name[0] in "AEIOUe" else "a"
            self.notes.append(f"This looks like {article} {platform.name} export.")
            for role, at in platform.roles.items():
                if self.open(role) and (at is None or at not in self.roles.values()):
                    self.settled.add(role)
                    self.roles |= {} if at is None else {role: at}

    def open(self, role: str) -> bool:
        return role not in self.roles and role not in self.settled

    def free(self) -> list[int]:
        return [at for at in self.among if self.values[at] and at not in self.roles.values()]

    def describes_the_order(self, column: int) -> bool:
        return "order" in self.roles and self.varies_within([self.roles["order"]], column) == 0

    def is_no_item(self, column: int) -> bool:
        """Tell whether a column cannot be the item, which repeats across orders and varies within one."""
        who = self.roles.get("order", self.roles.get("user"))
        others = (at for at in self.free() if not self.never_repeats(at) and not self.mostly(at, NUMBER))
        is_line_id = self.never_repeats(column) and any("item" in name_scores(self.table.names[at]) for at in others)
        return is_line_id or self.describes_the_order(column) or (who is not None and self.numbers_lines(who, column))

    def may_be_people(self, column: int, score: float = 0) -> bool:
        """Tell whether a column can be the user or the order.

        Money never can, and a handful of values only if the header says so plainly.
        """
        is_flag = self.mostly(column, YES_OR_NO) and len(self.values[column]) > 1
        return not (
            self.mostly(column, SIGNED, 0.5)
            or self.mostly(column, PERCENT, 0.5)
            or is_flag
            or (score < PLAIN_NAME and self.is_a_handful(column))
        )
