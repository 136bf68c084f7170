"""What can be chosen about learning."""

from dataclasses import dataclass, replace
from numbers import Integral, Real

from hltaf.arguments import several
from hltaf.errors import HltafError

METHODS = ("refined", "paper")
SOURCES = ("users", "orders")
AUTOMATIC = "auto"
LEAST_APART = 0.25  # of an even share of the items, for a part that nothing connects to the rest to be a top category
RANGES = {"seed": (0, 2**32 - 1), "largest_category": (4, 20), "most_top_categories": (2, 100), "em_steps": (1, 200)}


@dataclass(frozen=True)
class LearnSettings:
    """The Greek letters are those of Khawar and Zhang (arXiv:1806.02056)."""

    method: str = "refined"
    seed: int = 0
    largest_category: int = 10  # μ
    most_top_categories: int = 20  # τ
    split_threshold: float = 3.0  # δ
    em_steps: int = 10  # κ
    learn_from: str = "users"
    name_weight: float | str = AUTOMATIC  # from 0, choices alone, to 1, names alone
    not_in_titles: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "not_in_titles", tuple(map(str, several(self.not_in_titles))))
        for name, allowed in (("method", METHODS), ("learn_from", SOURCES)):
            if getattr(self, name) not in allowed:
                raise HltafError(f"{name} must be {' or '.join(allowed)}, not {getattr(self, name)!r}.")
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, Integral) or not low <= int(value) <= high:
                raise HltafError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
            object.__setattr__(self, name, int(value))
        if not isinstance(self.split_threshold, Real) or not 0 <= float(self.split_threshold) <= 1e12:
            raise HltafError(f"split_threshold must be a number of 0 or more, not {self.split_threshold!r}.")
        object.__setattr__(self, "split_threshold", float(self.split_threshold))
        if self.name_weight != AUTOMATIC:
            try:
                weight = float(self.name_weight)
            except (TypeError, ValueError):
                weight = -1
            if not 0 <= weight <= 1:
                raise HltafError(f"name_weight must be auto or a number from 0 to 1, not {self.name_weight!r}.")
            object.__setattr__(self, "name_weight", weight)

    @property
    def uses_names(self) -> bool:
        return self.method == "refined" and self.name_weight != 0

    def without_in_titles(self, words: object) -> "LearnSettings":
        """One word, or several."""
        kept = dict.fromkeys(" ".join(str(word).split()) for word in several(() if words is None else words))
        return replace(self, not_in_titles=tuple(filter(None, kept)))
