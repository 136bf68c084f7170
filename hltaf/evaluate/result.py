"""The figures of one evaluation. `verdict.py` turns them into a sentence."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from hltaf.data.splits import SPLITS
from hltaf.evaluate.rows import BASE_ALONE, COLUMNS, CURVES, LEARNED, SHUFFLED, SOFT, Row
from hltaf.evaluate.verdict import Verdict, judge_default_list, judge_quotas
from hltaf.phrases import counted
from hltaf.recommend.variety import DEFAULT_VARIETY


@dataclass(frozen=True)
class Evaluation:
    """How one base recommender did on the test rows: alone, with CAR at each level, and in the default list.

    Example:
        >>> (result,) = hltaf.evaluate_bases(tree, "auto", k=10)
        >>> result.to_frame()[["level", "recall", "diversity"]]
    """

    base: str
    k: int
    split: str
    level: int  # with `alpha`, the setting of CAR that was chosen on validation
    alpha: int
    users: int  # scored on test
    eligible_users: int  # more than `users` if those are a sample
    unknown_rows: int  # test rows whose item had no earlier user
    rows: list[dict[str, Any]]
    curves: list[dict[str, Any]] = field(default_factory=list)  # like `rows`, with a `variety`; none in old projects

    def to_frame(self, full: bool = False) -> pd.DataFrame:
        """Return the figures as a table.

        Args:
            full: Whether to add the controls, the default list at each variety, the category mix and 95% intervals.

        Returns:
            A row for each level of CAR. Level 0 is the base alone.

        Example:
            >>> result.to_frame().set_index("level")["recall"]
        """
        if full:
            return pd.DataFrame(self.rows + self.curves)
        frame = pd.DataFrame(self.rows)
        return frame.loc[frame["tree"] != SHUFFLED, COLUMNS].reset_index(drop=True)

    def row(self, tree: str) -> Row:
        """Return the figures of one kind of list: CAR at the chosen level, or a curve at the default variety."""
        if tree in CURVES:
            return next(row for row in self.curves if row["tree"] == tree and row["variety"] == DEFAULT_VARIETY)
        return next(row for row in self.rows if row["tree"] == tree and row["level"] in (0, self.level))

    def curve(self, tree: str) -> pd.DataFrame:
        """Return a curve's rows, from no variety to the most. In older projects all start at the base alone."""
        rows = [row for row in self.curves if row["tree"] == tree]
        if rows[0]["variety"] > 0:
            rows.insert(0, self.row(BASE_ALONE) | {"variety": 0.0})
        return pd.DataFrame(rows)

    @property
    def shipped(self) -> str:
        """Name the kind of list that the finding is about: the default one, or CAR in a first-release project."""
        return SOFT if self.curves else LEARNED

    def gain(self, tree: str, measure: str) -> float:
        """Return a measure's relative change from the base alone, where 0.1 is 10% more."""
        alone = self.row(BASE_ALONE)[measure]
        return float(self.row(tree)[measure] / alone - 1) if alone else 0.0

    def verdict(self) -> Verdict:
        """Judge the lists against the strongest control."""
        if not self.curves:
            return self.verdict_on_quotas()
        controls = {name: self.curve(name) for name in CURVES if name != SOFT}
        return judge_default_list(self.row(BASE_ALONE), self.row(SOFT), controls, self.k)

    def verdict_on_quotas(self) -> Verdict:
        """Judge CAR at the chosen level against CAR over shuffled categories."""
        return judge_quotas(self.row(BASE_ALONE), self.row(LEARNED), self.row(SHUFFLED), self.k)

    def finding(self) -> str:
        """Say whether the categories help.

        Returns:
            A few sentences on what the lists gain over the base alone, and how much of that is due to the tree.

        Example:
            >>> print(result.finding())
        """
        verdict = self.verdict()
        return f"{verdict.headline}: {verdict.evidence}"

    def method(self) -> str:
        """Say how the figures were measured.

        Returns:
            A few sentences on the split, the users who were scored, and the rules that applied.

        Example:
            >>> print(result.method())
        """
        sample = f", a seeded sample of {self.eligible_users:,}" if self.users < self.eligible_users else ""
        return (
            f"Split {SPLITS[self.split]}; {counted(self.users, 'user')} scored{sample}, on lists of {self.k}. "
            f"In CAR, a category earns places once a user has {counted(self.alpha, 'item')} of it. That number and "
            f"level {self.level} were settled on other rows than those scored here. "
            f"Hidden rows left out because nobody had their item earlier: {self.unknown_rows:,}. "
            "The one rule applied is that nobody is offered what they already have. Stock, age and sizes are not "
            "looked at, since today's state says nothing of what could be bought then."
        )
