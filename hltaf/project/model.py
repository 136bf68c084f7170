"""Everything that is saved about one data set."""

from dataclasses import dataclass, field, replace
from typing import Any

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.evaluate.result import Evaluation
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.categories import CategoryTree
from hltaf.tree.growing import Changes


@dataclass(frozen=True)
class Adopted:
    """The recommendation setting taken over from an evaluation."""

    base: str
    level: int  # with `alpha`, 0 for the soft selection
    alpha: int
    k: int | None = None

    @property
    def settings(self) -> dict[str, Any]:
        return ({"level": self.level, "alpha": self.alpha} if self.level else {}) | ({"k": self.k} if self.k else {})


@dataclass(frozen=True, eq=False)
class Project:
    name: str
    data: Interactions
    tree: CategoryTree | None = None
    credit: str = ""  # source and licence of public data
    evaluations: dict[str, Evaluation] = field(default_factory=dict)  # by base; all of one split and list length
    adopted: Adopted | None = None
    own_categories: list[str] | None = None  # the shop's category for each item, or ""
    unmatched_names: list[str] = field(default_factory=list)  # of an earlier tree
    changes: Changes | None = None  # by the last update

    def require_tree(self) -> CategoryTree:
        if self.tree is None:
            raise HltafError("This project has data but no categories yet. Learn them first.")
        return self.tree

    def with_data(self, data: Interactions) -> "Project":
        """For data with the same pairs."""
        fitted_to(data).choice = fitted_to(self.data).choice
        return replace(self, data=data, tree=self.tree and replace(self.tree, data=data))

    def with_new_tree(self, tree: CategoryTree, unmatched_names: list[str]) -> "Project":
        """What was measured on or adopted for the old tree goes with it."""
        return replace(self, tree=tree, evaluations={}, adopted=None, changes=None, unmatched_names=unmatched_names)

    def with_evaluations(self, results: list[Evaluation]) -> "Project":
        """Earlier results stay only if they can be compared with the new ones."""
        kept = {
            base: old
            for base, old in self.evaluations.items()
            if (old.split, old.k) == (results[0].split, results[0].k)
        }
        return replace(self, evaluations=kept | {result.base: result for result in results})
