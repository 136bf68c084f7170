"""Everything that is saved about one data set."""

from dataclasses import dataclass, field, replace
from typing import Any

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.evaluate.result import Evaluation
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.categories import CategoryTree
from hltaf.tree.changes import Changes


@dataclass(frozen=True)
class Adopted:
    """The recommendation setting taken over from an evaluation."""

    base: str
    level: int  # with `alpha`, 0 for the soft selection
    alpha: int
    k: int | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """The same as arguments for `CAR.recommend`."""
        return ({"level": self.level, "alpha": self.alpha} if self.level else {}) | ({"k": self.k} if self.k else {})


@dataclass(frozen=True)
class Draft:
    """What was typed and answered on the Teach page, and is not in the tree yet."""

    departments: list[str] = field(default_factory=list)  # empty to keep the tree's
    answers: dict[str, str] = field(default_factory=dict)  # item id -> title, or "" if skipped, in the order given


@dataclass(frozen=True, eq=False)
class Spare:
    """A second tree of the same data, with what was measured on it."""

    tree: CategoryTree
    evaluations: dict[str, Evaluation] = field(default_factory=dict)
    adopted: Adopted | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """One data set with its tree, as it is saved in a `.hltaf` file.

    Args:
        name: What the app calls it.
        data: What `read_interactions` gave.
        tree: What `learn` gave for that data, if it has been learned.

    Example:
        >>> hltaf.save(hltaf.Project("Movies", tree.data, tree), "movies.hltaf")
    """

    name: str
    data: Interactions
    tree: CategoryTree | None = None
    credit: str = ""  # source and licence of public data
    evaluations: dict[str, Evaluation] = field(default_factory=dict)  # by base; all of one split and list length
    adopted: Adopted | None = None
    own_categories: list[str] | None = None  # the shop's category for each item, or ""
    unmatched_names: list[str] = field(default_factory=list)  # what could not be carried over from an earlier tree
    changes: Changes | None = None  # by the last update
    draft: Draft | None = None
    spare: Spare | None = None

    def require_tree(self) -> CategoryTree:
        """Return the tree, or raise an error if it has not been learned."""
        if self.tree is None:
            raise HltafError("This project has data but no categories yet. Learn them first.")
        return self.tree

    def with_data(self, data: Interactions) -> "Project":
        """Return the project with other data that has the same pairs."""
        fitted_to(data).choice = fitted_to(self.data).choice
        spare = self.spare and replace(self.spare, tree=replace(self.spare.tree, data=data))
        return replace(self, data=data, tree=self.tree and replace(self.tree, data=data), spare=spare)

    def with_new_tree(self, tree: CategoryTree, unmatched_names: list[str], keep_old: bool = False) -> "Project":
        """Return the project with another tree. The old one goes with its evaluations, or is kept as the spare."""
        spare = Spare(self.tree, self.evaluations, self.adopted) if keep_old and self.tree else self.spare
        return replace(
            self, tree=tree, evaluations={}, adopted=None, changes=None, unmatched_names=unmatched_names, spare=spare
        )

    def with_trees_swapped(self) -> "Project":
        """Return the project with its spare tree in use, and the other kept."""
        if self.spare is None:
            raise HltafError("This project has only one tree. Learn another, and keep both.")
        swapped = self.with_new_tree(self.spare.tree, [], keep_old=True)
        return replace(swapped, evaluations=self.spare.evaluations, adopted=self.spare.adopted)

    def with_evaluations(self, results: list[Evaluation]) -> "Project":
        """Return the project with more results. Earlier ones stay only if they can be compared with these."""
        first = results[0]
        kept = {base: old for base, old in self.evaluations.items() if (old.split, old.k) == (first.split, first.k)}
        return replace(self, evaluations=kept | {result.base: result for result in results})
