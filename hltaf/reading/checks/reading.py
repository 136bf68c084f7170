"""A reading of a table's first rows, as the checks see it."""

from dataclasses import dataclass

from hltaf.data.recipe import FailedCheck, Fix
from hltaf.phrases import spoken_list
from hltaf.reading.columns.evidence import Evidence
from hltaf.reading.columns.sums import Sums
from hltaf.reading.options import ADJUSTMENTS, ROLES, ReadOptions

MOST_OFFERED = 4  # columns that one check names


@dataclass
class Reading:
    """What each column was taken for, and on what grounds."""

    evidence: Evidence
    options: ReadOptions
    roles: dict[str, int]
    sums: Sums
    signals: list[int]  # the columns of statuses and other marks
    unproved: list[str]  # the roles that were given to a column only because no other was left
    has_customers: bool
    is_profiled: bool

    def name(self, column: int) -> str:
        return self.evidence.table.names[column]

    @property
    def has_money(self) -> bool:
        return bool(self.roles.keys() & {"price", "amount"})

    @property
    def is_shop(self) -> bool:
        """Tell whether the table has money, or quantities in orders."""
        return self.has_money or ("quantity" in self.roles and ("order" in self.roles or not self.has_customers))

    def is_open(self, *options: str) -> bool:
        """Tell whether the user has said nothing of these parts, not even that there is no such column."""
        return all(getattr(self.options, option) is None for option in options)

    def unused(self) -> list[int]:
        """Return the columns that have values and no part in the reading."""
        used = {*self.roles.values(), *self.signals, *(at for columns in self.sums.values() for at in columns)}
        return [at for at in self.evidence.filled() if at not in used]

    def passed_over(self, option: str, columns: list[int], problem: str) -> list[FailedCheck]:
        """Fail a check if there are `columns` that may be this part. `problem` has {} where their names go."""
        names = [self.name(at) for at in columns[:MOST_OFFERED]]
        if not names:
            return []
        word = (ROLES | ADJUSTMENTS)[option]
        fixes = [Fix(f"Take “{name}” as the {word}", {option: name}) for name in names]
        taken = (
            self.name(self.roles[option]) if option in self.roles and (option != "user" or self.has_customers) else ""
        )
        fixes.append(Fix("Leave it so", {option: taken}))
        remedy = f"Name the {word} with --{option}-column, or give {taken!r} to leave it so."
        listed = spoken_list([f"“{name}”" for name in names]).replace("” and “", "” or “")
        return [FailedCheck(names[0], problem.replace("{}", listed, 1), remedy, fixes)]
