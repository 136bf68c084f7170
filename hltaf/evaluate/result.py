"""An evaluation's figures, and the sentence that sums them up."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hltaf.evaluate.splits import SPLITS
from hltaf.phrases import counted

COLUMNS = ["base", "level", "alpha", "precision", "recall", "ndcg", "diversity", "personalization", "users"]
BASE_ALONE, LEARNED, SHUFFLED = "none", "learned", "shuffled"
NOTICEABLE_GAIN, ACCEPTABLE_LOSS, FEW_USERS = 0.05, 0.05, 50
AS_GOOD = 0.99  # of the learned categories' figures, for the shuffled control to match them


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

    def to_frame(self, full: bool = False) -> pd.DataFrame:
        """A row per level, 0 being the base alone. `full` adds the shuffled control, the mix and 95% intervals."""
        frame = pd.DataFrame(self.rows)
        return frame if full else frame.loc[frame["tree"] != SHUFFLED, COLUMNS].reset_index(drop=True)

    def row(self, tree: str) -> dict[str, Any]:
        """The base alone, or the chosen setting over the learned or the shuffled categories."""
        return next(row for row in self.rows if row["tree"] == tree and row["level"] in (0, self.level))

    def gain(self, tree: str, measure: str) -> float:
        alone = self.row(BASE_ALONE)[measure]
        return float(self.row(tree)[measure] / alone - 1) if alone else 0.0

    @property
    def helps(self) -> bool:
        has_hits = self.row(BASE_ALONE)["recall"] > 0
        return (
            has_hits
            and self.gain(LEARNED, "diversity") >= NOTICEABLE_GAIN
            and self.gain(LEARNED, "recall") >= -ACCEPTABLE_LOSS
        )

    def finding(self) -> str:
        alone, car = self.row(BASE_ALONE), self.row(LEARNED)
        if not alone["recall"]:
            return (
                "This data cannot show whether categories help: the recommender found none of the held-out items, "
                "with or without them."
            )
        variety, recall = self.gain(LEARNED, "diversity"), self.gain(LEARNED, "recall")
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
        return f"{verdict}: the lists show {shown} and find {found}.{self._caution()}"

    def _caution(self) -> str:
        if self.users < FEW_USERS:
            return f" Only {counted(self.users, 'user')} could be scored, so do not rely on it."
        learned, shuffled = self.row(LEARNED), self.row(SHUFFLED)
        if self.helps and all(shuffled[name] >= AS_GOOD * learned[name] for name in ("recall", "diversity")):
            return " Random categories do as well, so what the learned ones add here is the reasons."
        return ""

    def method(self) -> str:
        sample = f", a seeded sample of {self.eligible_users:,}" if self.users < self.eligible_users else ""
        return (
            f"Split {SPLITS[self.split]}; {counted(self.users, 'user')} scored{sample}, on lists of {self.k}. "
            f"Level {self.level} and α = {self.alpha} were settled before the test rows were looked at. "
            f"Test rows left out because nobody had their item earlier: {self.unknown_rows:,}."
        )
