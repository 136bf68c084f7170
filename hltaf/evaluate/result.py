"""An evaluation's figures, and the sentence that sums them up."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data.splits import SPLITS
from hltaf.phrases import counted
from hltaf.recommend.variety import DEFAULT_VARIETY

COLUMNS = ["base", "level", "alpha", "precision", "recall", "ndcg", "diversity", "personalization", "users"]
BASE_ALONE, LEARNED, SHUFFLED = "none", "learned", "shuffled"
SOFT, SOFT_SHUFFLED, POPULARITY = CURVES = ("soft", "soft shuffled", "popularity only")
NO_LEVEL = -1  # of the rows of a curve
NOTICEABLE_GAIN, ACCEPTABLE_LOSS, FEW_USERS = 0.05, 0.05, 50
AS_GOOD = 0.99  # of the learned categories' figures, for the shuffled quotas to match them
AS_VARIED = 0.97  # and of the default list's variety, for a control at the same recall


@dataclass(frozen=True)
class Evaluation:
    base: str
    k: int
    split: str
    level: int  # with `alpha`, the setting that was chosen on validation
    alpha: int
    users: int  # scored on test
    eligible_users: int  # more than `users` if those are a sample
    unknown_rows: int  # test rows whose item had no earlier user
    rows: list[dict[str, Any]]
    curves: list[dict[str, Any]] = field(default_factory=list)  # like `rows`, with a `variety`; none in old projects

    def to_frame(self, full: bool = False) -> pd.DataFrame:
        """A row per level, 0 being the base alone. `full` adds the controls, the curves, the mix and 95% intervals."""
        frame = pd.DataFrame(self.rows + self.curves if full else self.rows)
        return frame if full else frame.loc[frame["tree"] != SHUFFLED, COLUMNS].reset_index(drop=True)

    def row(self, tree: str) -> dict[str, Any]:
        """The base alone, the chosen quotas over learned or shuffled categories, or a curve at the default variety."""
        if tree in CURVES:
            return next(row for row in self.curves if (row["tree"], row["variety"]) == (tree, DEFAULT_VARIETY))
        return next(row for row in self.rows if row["tree"] == tree and row["level"] in (0, self.level))

    def curve(self, tree: str) -> pd.DataFrame:
        """From the base alone to the most variety."""
        return pd.DataFrame(
            [self.row(BASE_ALONE) | {"variety": 0.0}, *(row for row in self.curves if row["tree"] == tree)]
        )

    @property
    def shipped(self) -> str:
        """The lists that the finding is about."""
        return SOFT if self.curves else LEARNED

    def diversity_at_equal_recall(self, control: str) -> float:
        """The most items that a control shows at the default list's recall, or else at its own best."""
        recall, diversity = self.curve(control)[["recall", "diversity"]].to_numpy().T
        fine = np.linspace(0, len(recall) - 1, 50 * (len(recall) - 1) + 1)
        recall, diversity = (np.interp(fine, np.arange(len(values)), values) for values in (recall, diversity))
        return float(diversity[recall >= min(self.row(SOFT)["recall"], recall.max())].max())

    def gain(self, tree: str, measure: str) -> float:
        alone = self.row(BASE_ALONE)[measure]
        return float(self.row(tree)[measure] / alone - 1) if alone else 0.0

    @property
    def helps(self) -> bool:
        has_hits = self.row(BASE_ALONE)["recall"] > 0
        return (
            has_hits
            and self.gain(self.shipped, "diversity") >= NOTICEABLE_GAIN
            and self.gain(self.shipped, "recall") >= -ACCEPTABLE_LOSS
        )

    def finding(self) -> str:
        alone, car = self.row(BASE_ALONE), self.row(self.shipped)
        if not alone["recall"]:
            return (
                "This data cannot show whether categories help: the recommender found none of the held-out items, "
                "with or without them."
            )
        variety, recall = self.gain(self.shipped, "diversity"), self.gain(self.shipped, "recall")
        shown = (
            f"{abs(variety):.0%} {'more' if variety >= 0 else 'fewer'} different items ({car['diversity']:,} "
            f"against {alone['diversity']:,})"
        )
        found = f"{abs(recall):.1%} {'more' if recall >= 0 else 'fewer'} of the items that people went on to choose"
        if car["recall_change_low"] <= 0 <= car["recall_change_high"]:
            found += ", which is within the margin of error"
        if self.helps:
            verdict = "Categories help here"
        else:
            verdict = (
                "Categories do not help here" if variety < NOTICEABLE_GAIN else "Categories cost too much accuracy here"
            )
        return f"{verdict}: lists of {self.k} show {shown} and find {found}.{self._caution()}"

    def _caution(self) -> str:
        if self.users < FEW_USERS:
            return f" Only {counted(self.users, 'user')} could be scored, so do not rely on it."
        if self.curves:
            return self._controls() if self.helps else ""
        learned, shuffled = self.row(LEARNED), self.row(SHUFFLED)
        if self.helps and all(shuffled[name] >= AS_GOOD * learned[name] for name in ("recall", "diversity")):
            return " Random categories do as well, so what the learned ones add here is the reasons."
        return ""

    def _controls(self) -> str:
        own, plain, shuffled = (
            self.row(SOFT)["diversity"],
            *map(self.diversity_at_equal_recall, (POPULARITY, SOFT_SHUFFLED)),
        )
        if max(plain, shuffled) < AS_VARIED * own:
            return f" Merely marking down popular items shows {plain:,.0f} at that accuracy."
        rival = "Marking down popular items does" if plain >= shuffled else "Random categories do"
        return f" {rival} as well, so what the tree adds here is only the reasons."

    def method(self) -> str:
        sample = f", a seeded sample of {self.eligible_users:,}" if self.users < self.eligible_users else ""
        return (
            f"Split {SPLITS[self.split]}; {counted(self.users, 'user')} scored{sample}, on lists of {self.k}. "
            f"For the paper's quotas, level {self.level} and α = {self.alpha} were settled before the test rows "
            f"were looked at. Test rows left out because nobody had their item earlier: {self.unknown_rows:,}. "
            "The one rule applied is that nobody is offered what they already have. Stock, age and sizes are not "
            "looked at, since today's state says nothing of what could be bought then."
        )
