"""The owner's top level: its titles and the answers that taught it, which are stored by item id."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Menu:
    """A top level that the owner typed, kept or corrected.

    Attributes:
        departments: The titles, in the owner's order. One may have no items for now.
        categories: For each, its number in the learned tree, or -1 if it has none.
        unnamed: Those of the titles that hltaf wrote and that only give examples.
        answers: Item id to the title of its department, in the order given.
        start: For each item, the department that it was in before any answer. It is empty if none was in any, and None
            if teaching is to go on from where the items are now.
        is_whole: Whether the owner has taken on the whole top level. Otherwise the other top categories are learned.
        estimate: The share of the items that are thought to be in the right department, or None if none can be made.
        notes: What the last teaching could not use or keep.
    """

    departments: list[str] = field(default_factory=list)
    categories: list[int] = field(default_factory=list)
    unnamed: list[str] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    start: list[int] | None = None
    is_whole: bool = False
    estimate: float | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def titles(self) -> dict[int, str]:
        """The title of each of the learned tree's categories that is one of these departments."""
        return {
            category: title for category, title in zip(self.categories, self.departments, strict=True) if category >= 0
        }
