"""The shop's own departments, where the owner wants them as the top level."""

import pandas as pd

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError

MOST_DEPARTMENTS = 99  # and what fits nowhere
NO_DEPARTMENT = r"(?i)uncategori[sz]ed|n/a|null|none|nan|-+"


def departments_in(cells: pd.Index) -> pd.Index:
    """Return the first step of paths such as “Clothing > Shirts”. Spellings that differ only in capitals are one."""
    first = pd.Series(cells.str.replace(r"\s*>.*", "", regex=True).str.replace(r"\s+", " ", regex=True).str.strip())
    first = first.mask(first.str.fullmatch(NO_DEPARTMENT), "").str.slice(0, 200)
    spellings = first.value_counts().index
    commonest = pd.Series(spellings, spellings.str.casefold()).groupby(level=0).first()
    return pd.Index(first.str.casefold().map(commonest), dtype="str")


def check_departments(data: Interactions, column: str | None) -> None:
    if column in (None, ""):
        return
    if (found := data.detail(DEPARTMENT)) is None:
        raise HltafError(
            f"Neither the log nor the file of names has a column “{column}” to take the top level from. "
            "Spell it as in the file's first row."
        )
    count = len(set(found.values) - {""})
    if not 0 < count <= MOST_DEPARTMENTS:
        raise HltafError(
            f"“{found.column}” has {count:,} different values, and a top level has from 1 to {MOST_DEPARTMENTS}. "
            "Choose the column of your departments."
        )


def may_be_departments(sample: list[str]) -> bool:
    """Words that repeat."""
    values = {value.partition(">")[0] for value in sample}
    is_wordy = all(any(map(str.isalpha, value)) and "@" not in value for value in values)
    return is_wordy and 1 < len(values) <= min(MOST_DEPARTMENTS, len(sample) / 2)
