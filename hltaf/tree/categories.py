"""`CategoryTree`: a learned model beside the data that it describes."""

import hashlib
import secrets
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.features.settings import THIN_USERS
from hltaf.learning.model import Forest, assignment_of
from hltaf.learning.settings import LearnSettings
from hltaf.text.meaning.embedding import Embedder
from hltaf.titles.sources import TitleSources
from hltaf.titles.wording import Title, is_a_rest
from hltaf.titles.writer import write_titles
from hltaf.tree import tables
from hltaf.tree.basis import Basis
from hltaf.tree.doubt import doubt_about
from hltaf.tree.labels import UNPLACED, Ranking, rank_items
from hltaf.tree.menu import Menu
from hltaf.tree.outlining import outline_of
from hltaf.tree.placing import unsold_table

ROOT = -1  # stands for the whole catalogue wherever a category is expected
LABEL_ITEMS = 5  # as in the paper's browser
SEPARATOR = " · "


class Edit(NamedTuple):
    """One correction. docs/file-format.md lists the kinds with their subjects and values."""

    kind: str
    subject: Any
    value: Any = None


class Titling(NamedTuple):
    """The titles that were written when the tree had this many edits."""

    edits: int
    titles: dict[int, Title]


@dataclass(frozen=True, eq=False)
class CategoryTree:
    """A tree of item categories, each a binary latent variable. Level 1 is the finest, and -1 stands for the root.

    A tree never changes: an edit gives a new one. A category keeps its number through all edits.

    Example:
        >>> tree = hltaf.load("sample_data/movies.hltaf").tree
        >>> top = tree.children(-1)[0]
        >>> len(tree.representatives(top))
        5
    """

    data: Interactions
    settings: LearnSettings
    learned: Forest
    forest: Forest  # `learned` after the edits
    edits: tuple[Edit, ...] = ()
    names: dict[int, str] = field(default_factory=dict)  # those that the owner gave
    hidden_roots: frozenset[int] = frozenset()
    basis: Basis = Basis()
    menu: Menu = field(default_factory=Menu)
    unsold_beside: dict[str, str] = field(default_factory=dict)  # an unsold product's id -> an item's, or ""
    poor_examples: tuple[str, ...] = ()  # ids of items whose names say too little to label a category
    titlings: tuple[Titling, ...] = ()  # empty until titles are first asked for
    sources: TitleSources | None = None  # handed on by an edit
    embedder: Embedder | None = None  # the sentence model that it was learned with, until it is saved
    _rankings: dict[int, Ranking] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        counts = " > ".join(f"{len(self.at_level(level)):,}" for level in range(self.depth, 0, -1))
        return f"CategoryTree({counts} categories over {len(self.data.item_ids):,} items)"

    # Shape

    @property
    def depth(self) -> int:
        """The number of levels, which is also the level of the top categories."""
        return int(self.learned.level[-1])

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is the same for trees whose category numbers mean the same, whatever the edits."""
        return hashlib.sha256(self.learned.item_parent.tobytes() + self.learned.parent.tobytes()).hexdigest()[:12]

    @cached_property
    def stamp(self) -> str:
        """A token that differs for every tree, so that a result kept elsewhere cannot outlive its data or an edit."""
        return secrets.token_hex(8)

    @cached_property
    def assignment(self) -> np.ndarray:
        """(levels, items) Each item's category on each level, from level 1."""
        return assignment_of(self.forest.item_parent, self.forest.parent, self.depth)

    @property
    def learned_tops(self) -> np.ndarray:
        """(items,) Each item's top category before any edit."""
        return np.asarray(assignment_of(self.learned.item_parent, self.learned.parent, self.depth)[-1])

    @cached_property
    def sizes(self) -> np.ndarray:
        """(categories,) The items in each, which is 0 for one that edits have emptied."""
        return np.bincount(self.assignment.ravel(), minlength=len(self.forest.parent))

    @cached_property
    def hidden(self) -> np.ndarray:
        """(categories,) Whether each is hidden itself, is under a hidden one, or is left with only hidden items."""
        is_marked = np.isin(self.assignment, list(self.hidden_roots)).any(axis=0)
        shown = np.bincount(self.assignment[:, ~is_marked].ravel(), minlength=len(self.sizes))
        return np.asarray((shown == 0) & (self.sizes > 0))

    @cached_property
    def hidden_items(self) -> np.ndarray:
        """(items,) Whether each is in a hidden category."""
        return np.asarray(self.hidden[self.assignment[0]])

    @cached_property
    def shown_sizes(self) -> np.ndarray:
        """(categories,) The items in each that are not hidden."""
        return np.bincount(self.assignment[:, ~self.hidden_items].ravel(), minlength=len(self.sizes))

    @cached_property
    def thin_items(self) -> np.ndarray:
        """(items,) Whether each has too few users for its interactions to say much."""
        return self.data.item_users < THIN_USERS

    @cached_property
    def user_share(self) -> np.ndarray:
        """(categories,) The share of all users who have any of its items."""
        return np.asarray(self.forest.users / max(np.count_nonzero(np.diff(self.data.matrix.indptr)), 1))

    def check(self, category: Any) -> int:
        """Return a category's number, or raise an error if the tree has no such category."""
        if not (isinstance(category, int | np.integer) and 0 <= category < len(self.sizes) and self.sizes[category]):
            raise no_such_category(category)
        return int(category)

    def check_level(self, level: int) -> int:
        """Return a level, or raise an error if the tree has no such level."""
        if not 1 <= level <= self.depth:
            raise HltafError(f"There is no level {level}. Choose from 1 (most specific) to {self.depth} (broadest).")
        return level

    def level_of(self, category: int) -> int:
        """Return a category's level. The root's is one above the top."""
        return self.depth + 1 if category == ROOT else int(self.forest.level[category])

    def at_level(self, level: int) -> np.ndarray:
        """Return the categories of a level that have items."""
        return np.flatnonzero((self.forest.level == level) & (self.sizes > 0))

    def level_like(self, categories: int) -> int:
        """Return the level whose number of categories is nearest to that of a level in another tree."""
        return min(range(1, self.depth + 1), key=lambda level: abs(np.log(len(self.at_level(level)) / categories)))

    def children(self, category: int, with_hidden: bool = False) -> np.ndarray:
        """List the categories directly inside one.

        Args:
            category: Its number, or -1 for the top categories.
            with_hidden: Whether hidden categories are listed too.

        Returns:
            Their numbers, with the most used first and “Fits nowhere” last.

        Example:
            >>> titles = [tree.title(top) for top in tree.children(-1)]
        """
        order, start = self._families
        found = order[start[category + 1] : start[category + 2]]
        return np.asarray(found[(self.sizes if with_hidden else self.shown_sizes)[found] > 0])

    @cached_property
    def _families(self) -> tuple[np.ndarray, np.ndarray]:
        """All categories by parent, and where each parent's children begin, from the root's."""
        order = np.lexsort((-self.forest.users, self.forest.unplaced, self.forest.parent))
        return order, np.searchsorted(self.forest.parent[order], np.arange(ROOT, len(order) + 1))

    def path(self, category: int) -> list[int]:
        """List the way to a category.

        Args:
            category: Its number.

        Returns:
            The categories from its top category down to itself.

        Example:
            >>> breadcrumbs = " > ".join(tree.title(one) for one in tree.path(0))
        """
        path = []
        while category != ROOT:
            path.append(int(category))
            category = self.forest.parent[category]
        return path[::-1]

    # Labels

    def ranking(self, level: int) -> Ranking:
        """Return a level's items by category, the best representatives first."""
        if level not in self._rankings:
            # A curiosity can fit a category's variable perfectly, but nobody would know the name.
            obscurity = np.maximum(THIN_USERS - self.data.item_users, 0) * (self.settings.method == "refined")
            demotions = [obscurity, self.data.item_ids.isin(self.poor_examples), self.hidden_items]
            self._rankings[level] = rank_items(
                self.forest, level, self.assignment[level - 1], self.data.item_users, demotions
            )
        return self._rankings[level]

    def items_of(self, category: int, with_hidden: bool = False) -> np.ndarray:
        """Return positions in `data.item_ids`: the best representative first, or for the root the most popular."""
        if category == ROOT:
            items = np.argsort(-self.data.item_users, kind="stable")
            return items if with_hidden else items[~self.hidden_items[items]]
        ranking = self.ranking(self.level_of(category))
        count = self.sizes[category] if with_hidden or self.hidden[category] else self.shown_sizes[category]
        return ranking.items[ranking.start[category] :][:count]

    def representatives(self, category: int, count: int = LABEL_ITEMS) -> list[str]:
        """Name the items that have the most mutual information with a category's latent variable.

        Args:
            category: Its number.
            count: How many are wanted.

        Returns:
            Their names, the best first.

        Example:
            >>> best_three = tree.representatives(0, 3)
        """
        return list(self.data.display_names[self.items_of(category)[:count]])

    def label(self, category: int, count: int = LABEL_ITEMS) -> str:
        """Label a category as the paper does.

        Args:
            category: Its number.
            count: How many representatives to name.

        Returns:
            The name that it was given, or else its best representatives in one line.

        Example:
            >>> line = tree.label(0)
        """
        if category == ROOT:
            return "All items"
        if category in self.names or self.forest.unplaced[category]:
            return self.names.get(category, UNPLACED)
        return SEPARATOR.join(self.representatives(category, count))

    # Titles

    @cached_property
    def title_sources(self) -> TitleSources:
        """What titles are made of."""
        if self.sources and self.sources.data is self.data:
            return self.sources
        return TitleSources(self.data, self.basis.names_describe)

    def write_titles(self, wanted: list[int], standing: dict[int, Title]) -> dict[int, Title]:
        """Write titles for some categories, beside the `standing` ones of the others."""
        return write_titles(outline_of(self), self.title_sources, wanted, standing)

    @cached_property
    def all_titlings(self) -> tuple[Titling, ...]:
        """The stored titlings, or else a first one."""
        return self.titlings or (Titling(len(self.edits), self.write_titles(np.flatnonzero(self.sizes).tolist(), {})),)

    @cached_property
    def titles(self) -> dict[int, Title]:
        """Each category's own title, whatever names were given."""
        return {category: title for _, titles in self.all_titlings for category, title in titles.items()}

    @property
    def not_in_titles(self) -> tuple[str, ...]:
        """The words that are kept out of titles."""
        asked = (tuple(edit.subject) for edit in reversed(self.edits) if edit.kind == "retitle")
        return next(asked, self.settings.not_in_titles)

    def title(self, category: int) -> str:
        """Say in a few words what a category holds.

        Args:
            category: Its number.

        Returns:
            The name that it was given, or else a title made from its items' names and details.

        Example:
            >>> title = tree.title(tree.children(-1)[0])
        """
        if category == ROOT:
            return self.label(ROOT)
        return self.names.get(category) or self.own_title(category)

    def own_title(self, category: int) -> str:
        """Return a category's own title, whatever name it was given."""
        return self.titles[category].text if self.sizes[category] else ""

    def is_leftover(self, category: int) -> bool:
        """Tell whether a title is only “Other yogurt” or the like, which means little away from its siblings."""
        is_the_owners = category in self.names or category in self.menu.titles
        return not is_the_owners and is_a_rest(self.own_title(category), self.title_sources.language)

    def needs_name(self, category: int) -> bool:
        """Tell whether hltaf found nothing true to call a category, and the owner has not named it."""
        if category == ROOT or self.forest.unplaced[category] or not self.sizes[category]:
            return False
        is_a_drawer = self.level_of(category) == self.depth and self.is_leftover(category)
        return is_a_drawer or (category not in self.names and self.titles[category].is_vague)

    # How sure it is

    def what_decided(self) -> str:
        """Give a plain account of what the tree rests on."""
        return self.basis.account(self.settings, self.menu.is_whole)

    @property
    def is_doubtful(self) -> bool:
        """Whether the top level should be checked before it is used."""
        return bool(doubt_about(self))

    # The owner's decisions

    @property
    def has_decisions(self) -> bool:
        """Whether the owner has taught or corrected anything."""
        return bool(self.edits or self.menu.departments)

    @cached_property
    def moved_items(self) -> set[str]:
        """The ids of the items that the owner moved, or made a category of."""
        return {item for edit in self.edits if edit.kind in ("move_items", "new_category") for item in edit.subject}

    @cached_property
    def is_decided(self) -> np.ndarray:
        """(items,) Whether the owner answered for an item, or moved it."""
        return np.asarray(self.data.item_ids.isin([*self.menu.answers, *self.moved_items]))

    @cached_property
    def departments(self) -> np.ndarray:
        """The top categories, without “Fits nowhere”, in the order of their numbers."""
        tops = self.at_level(self.depth)
        return np.asarray(tops[~self.forest.unplaced[tops]])

    # Tables

    @cached_property
    def unsold(self) -> pd.DataFrame:
        """`item, name, category` of the items that only the names file has. The category is on level 1, or is -1."""
        return unsold_table(self)

    def item_table(self, category: int, limit: int | None = None) -> pd.DataFrame:
        """Give the paper's table of a category's items, the best representative first.

        Args:
            category: Its number.
            limit: The most rows, or None for all.

        Returns:
            `item, name, users, thin`; `p_on` and `p_off`, the probability of the item where the category's latent
            variable is on and off; and their `mutual_information` in nats.

        Example:
            >>> table = tree.item_table(0)
        """
        return tables.items_in(self, category, limit)

    def categories(self) -> pd.DataFrame:
        """List all the categories.

        Returns:
            A row for each, indexed by its number: `label, level, parent, items, user_share, strength, hidden, title`.
            A top category's parent is -1.

        Example:
            >>> finest = tree.categories().query("level == 1")
        """
        return tables.all_categories(self)

    def to_frame(self) -> pd.DataFrame:
        """List all the items with their categories.

        Returns:
            A row for each item: `item, name, level_n …, label_n …`, `hidden` if anything is, and `title_n …`. Items
            that nobody has had come last, if there are any, and are marked in `placed_by_name`.

        Example:
            >>> tree.to_frame().to_csv("tree.csv", index=False)
        """
        return tables.all_items(self)


def no_such_category(category: object) -> HltafError:
    """Return the error for a category number that a tree lacks."""
    return HltafError(
        f"There is no category {category!r} in this tree; it may have been merged or emptied. Choose another."
    )
