"""What an update brought to a project, and what it suggests."""

from dataclasses import dataclass, field

from hltaf.phrases import counted, spoken_list
from hltaf.tree import edits
from hltaf.tree.categories import CategoryTree, Edit


@dataclass(frozen=True)
class Changes:
    """What an update brought, and what it suggests.

    Attributes:
        new_users: Their number, with the guests.
        new_pairs: The pairs of a user and an item that are new.
        new_items: Their ids, the most popular first.
        moves: Old items, with the level-1 categories that now fit them better.
        groups: Groups of new items that could be a category.
        advice: Why learning afresh would be better, if it would.
        notes: What else to know.
        learned_items: The number of items when the tree was learned.
        learned_pairs: The same for pairs.
        new_guests: The new users who are an order with no customer.
    """

    new_users: int = 0
    new_pairs: int = 0
    new_items: list[str] = field(default_factory=list)
    moves: dict[str, int] = field(default_factory=dict)
    groups: list[list[str]] = field(default_factory=list)
    advice: str = ""
    notes: list[str] = field(default_factory=list)
    learned_items: int = 0
    learned_pairs: int = 0
    new_guests: int = 0

    def open_moves(self, tree: CategoryTree) -> dict[str, int]:
        """Return the suggested moves that can still be made."""
        finest = set(tree.at_level(1).tolist())
        return {
            item: target for item, target in self.moves.items() if item not in tree.moved_items and target in finest
        }

    def open_groups(self, tree: CategoryTree) -> list[list[str]]:
        """Return the suggested categories none of whose items has been moved."""
        return [group for group in self.groups if tree.moved_items.isdisjoint(group)]

    def suggestions(self, tree: CategoryTree) -> list[Edit]:
        """List the suggestions that have not been followed yet.

        Args:
            tree: The updated project's tree.

        Returns:
            Edits for `edits.apply`.

        Example:
            >>> updated = hltaf.update(project, "sample_data/movies.parquet")
            >>> accepted = hltaf.edits.apply(updated.tree, *updated.changes.suggestions(updated.tree))
        """
        moves = self.open_moves(tree)
        made = [edits.new_category(group) for group in self.open_groups(tree)]
        return [edits.move_each(moves), *made] if moves else made

    def summary(self) -> str:
        """Count what is new, in one sentence."""
        if not self.new_pairs:
            return "No user has an item that they did not have before."
        counts = {"new user": self.new_users - self.new_guests}
        if self.new_guests:
            counts = {"new customer": counts["new user"], "new guest order": self.new_guests}
        counts |= {"new item": len(self.new_items), "new choice": self.new_pairs}
        return spoken_list([counted(count, what) for what, count in counts.items()]) + "."
