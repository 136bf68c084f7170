"""`CategoryTree`: a learned model beside the data that it describes."""

import hashlib
import secrets
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.features.settings import THIN_USERS
from hltaf.learning.model import Forest
from hltaf.learning.settings import LearnSettings
from hltaf.placement.by_name import beside_by_name
from hltaf.placement.classifier import Examples
from hltaf.placement.nearest import NOWHERE, Categories
from hltaf.placement.settings import PLACEMENT
from hltaf.reading.advice import thinness
from hltaf.text.meaning.embedding import Embedder
from hltaf.titles.sources import TitleSources
from hltaf.titles.wording import Title, is_a_rest
from hltaf.titles.writer import Outline, write_titles
from hltaf.tree.basis import Basis
from hltaf.tree.cohesion import LEAST_COHESION, cohesion
from hltaf.tree.labels import Ranking, rank_items
from hltaf.tree.menu import Menu

ROOT = -1  # stands for the whole catalogue wherever a category is expected
LABEL_ITEMS = 5  # as in the paper's browser
SEPARATOR = " · "
UNPLACED = "Unplaced"
# A category's strength is Cronbach's alpha of its children. These bounds part weak from fair, and fair from strong.
WEAK = 0.15
STRONG = 0.45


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
    _cohesion: dict[int, np.ndarray] = field(default_factory=dict, init=False)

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

    def _ranking(self, level: int) -> Ranking:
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
        ranking = self._ranking(self.level_of(category))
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
        is_left_out = self.hidden_items & ~self.hidden[self.assignment]
        outline = Outline(
            parent=self.forest.parent,
            sizes=self.sizes,
            unplaced=self.forest.unplaced,
            counted=np.where(is_left_out, -1, self.assignment),
            typical_items=self.items_of,
            own_titles=self._department_titles(),
            names=self.names,
            unwanted=self.not_in_titles,
        )
        return write_titles(outline, self.title_sources, wanted, standing)

    def _department_titles(self) -> dict[int, Title]:
        """Return the titles of the learned top categories that come from the owner's menu or column."""
        titles = {top: Title(text, text in self.menu.unnamed) for top, text in self.menu.titles.items()}
        given = self.data.detail(DEPARTMENT)
        if given and not self.menu.is_whole:
            tops = assignment_of(self.learned.item_parent, self.learned.parent, self.depth)[-1]
            stated = pd.DataFrame({"top": tops, "title": given.values})[given.values != ""]
            commonest = stated.value_counts().reset_index().drop_duplicates("top").drop_duplicates("title")
            titles = dict(zip(commonest["top"].tolist(), map(Title, commonest["title"]), strict=True)) | titles
        return titles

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

    def is_mixed(self, category: int) -> bool:
        """Tell whether neither users nor words hold a category's parts together."""
        if self.basis.names_lead or self.forest.unplaced[category] or not self.sizes[category]:
            return False
        if not self.titles[category].is_vague:
            return False
        level = self.level_of(category)
        if self.forest.strength[category] < WEAK or level == 1:
            return bool(self.forest.strength[category] < WEAK)
        if level not in self._cohesion:
            self._cohesion[level] = cohesion(self.data.matrix, self.assignment[level - 2], self.forest.parent)
        return bool(self._cohesion[level][category] < LEAST_COHESION)

    def strength_word(self, category: int) -> str:
        """Say how strongly a category's children share their users."""
        strength = self.forest.strength[category]
        return "strong" if strength >= STRONG else "fair" if strength >= WEAK else "weak"

    def grouping(self) -> str:
        """Say to a first-time reader what holds a category together."""
        return self.basis.grouping()

    def what_decided(self) -> str:
        """Give a plain account of what the tree rests on."""
        return self.basis.account(self.settings, self.menu.is_whole)

    def warnings(self) -> list[str]:
        """Return the reading's warnings that still matter. Thin interactions do no harm where names lead."""
        about_interactions = thinness(self.data) if self.basis.names_lead else []
        return [warning for warning in self.data.report.warnings if warning not in about_interactions]

    def chance_warning(self) -> str:
        """Warn if the tree rests on interactions that show nothing, or return ""."""
        if not self.basis.is_chance:
            return ""
        below = " below your own" if self.basis.top_from or self.menu.is_whole else ""
        names_unused = self.basis.has_words and not self.settings.uses_names
        return (
            f"The categories{below} are no better than chance: what some {self.data.user_word}s chose together says "
            "nothing of what the others did. More orders would help, as would "
            f"{'using the names' if names_unused else 'item names that say what things are'}."
        )

    def doubt(self) -> str:
        """Say why the top level should be checked, or return "" if there is no reason."""
        if self.menu.estimate is not None:
            if self.menu.estimate >= PLACEMENT.sure_enough:
                return ""
            return f"The top level is still doubtful: about {self.menu.estimate:.0%} of the items are in their place."
        if self.basis.is_unclear:
            return (
                "The top level is doubtful: these names do not fall into clear departments, so yours may well differ."
            )
        if self.basis.top_from or self.menu.is_whole:
            return ""
        if self.basis.names_lead and 2 * sum(self.sizes[top] for top in self.departments if self.needs_name(top)) > len(
            self.data.item_ids
        ):
            return "The top level is doubtful: most of the items are in categories that hltaf found no true title for."
        return self.chance_warning()

    @property
    def is_doubtful(self) -> bool:
        """Whether the top level should be checked before it is used."""
        return bool(self.doubt())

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

    @cached_property
    def for_placing(self) -> Categories:
        """The level-1 categories as the classifier sees them. Its departments are positions in `departments`."""
        category = np.where(self.forest.unplaced[self.assignment[0]], NOWHERE, self.assignment[0])
        department = np.full(len(self.sizes), NOWHERE)
        department[self.assignment[0]] = pd.Index(self.departments).get_indexer(self.assignment[-1])
        return Categories(category, np.where(self.forest.unplaced, NOWHERE, department))

    def examples(self, more_ids: pd.Index) -> Examples:
        """Return the owner's decisions on this tree's items and on `more_ids`, which count as the rows after them."""
        by_title = {title: top for top, title in self.menu.titles.items()}
        answered = [by_title.get(self.menu.answers.get(item, ""), ROOT) for item in more_ids]
        tops = np.append(np.where(self.is_decided, self.assignment[-1], ROOT), answered).astype(int)
        departments = pd.Index(self.departments).get_indexer(tops)
        return Examples(np.flatnonzero(departments >= 0), departments[departments >= 0])

    def beside(self, ids: pd.Index, names: pd.Index, embed: Embedder | None) -> np.ndarray:
        """Return, for each product that nobody has had, the position of an item to stand beside, or -1."""
        if not len(names):
            return np.zeros(0, int)
        return beside_by_name(self.data, self.for_placing, names, self.examples(ids), embed)

    @cached_property
    def unsold(self) -> pd.DataFrame:
        """`item, name, category` of the items that only the names file has. The category is on level 1, or is -1."""
        ids = pd.Index(list(self.data.unsold), dtype="str")
        names = pd.Index(list(self.data.unsold.values()), dtype="str")
        beside = self.data.item_ids.get_indexer([self.unsold_beside.get(item, "") for item in ids])
        is_open = ~ids.isin(list(self.unsold_beside))
        beside[is_open] = self.beside(ids[is_open], names[is_open], self.embedder)
        return pd.DataFrame(
            {"item": ids, "name": names, "category": np.append(self.for_placing.category, NOWHERE)[beside]}
        )

    def unsold_in(self, category: int) -> pd.DataFrame:
        """Return the rows of `unsold` that are placed inside a category."""
        if category == ROOT:
            return self.unsold
        return self.unsold[self.unsold["category"].isin(self.assignment[0, self.items_of(category)])]

    # Tables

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
        level = self.level_of(self.check(category))
        items = self.items_of(category)[:limit]
        off, on = self.forest.item_table[level - 1, items].T
        columns = {
            "item": self.data.item_ids[items],
            "name": self.data.item_names[items],
            "users": self.data.item_users[items],
            "thin": self.thin_items[items],
        }
        return pd.DataFrame(
            columns | {"p_on": on, "p_off": off, "mutual_information": self._ranking(level).information[items]}
        )

    def categories(self) -> pd.DataFrame:
        """List all the categories.

        Returns:
            A row for each, indexed by its number: `label, level, parent, items, user_share, strength, hidden, title`.
            A top category's parent is -1.

        Example:
            >>> finest = tree.categories().query("level == 1")
        """
        live = np.flatnonzero(self.sizes)
        columns = {
            "label": [self.label(category) for category in live.tolist()],
            "level": self.forest.level[live],
            "parent": self.forest.parent[live],
            "items": self.sizes[live],
            "user_share": self.user_share[live],
            "strength": self.forest.strength[live],
            "hidden": self.hidden[live],
            "title": [self.title(category) for category in live.tolist()],
        }
        return pd.DataFrame(columns, index=pd.Index(live, name="category"))

    def to_frame(self) -> pd.DataFrame:
        """List all the items with their categories.

        Returns:
            A row for each item: `item, name, level_n …, label_n …`, `hidden` if anything is, and `title_n …`. Items
            that nobody has had come last, if there are any, and are marked in `placed_by_name`.

        Example:
            >>> tree.to_frame().to_csv("tree.csv", index=False)
        """
        texts = self.categories()
        unsold = self.unsold
        order = np.lexsort((-self.data.item_users, *self.assignment))
        of_unsold = assignment_of(unsold["category"].to_numpy(), np.append(self.forest.parent, ROOT), self.depth)
        levels = list(enumerate(np.hstack((self.assignment[:, order], of_unsold)), 1))
        columns: dict[str, Any] = {
            "item": self.data.item_ids[order].append(pd.Index(unsold["item"])),
            "name": self.data.item_names[order].append(pd.Index(unsold["name"])),
        }
        columns |= {f"level_{n}": row for n, row in levels}
        columns |= {f"label_{n}": texts["label"].reindex(row, fill_value=UNPLACED).array for n, row in levels}
        if self.hidden_items.any():
            columns["hidden"] = np.append(self.hidden, False)[levels[0][1]]
        nowhere = self.title_sources.language.nowhere
        columns |= {f"title_{n}": texts["title"].reindex(row, fill_value=nowhere).array for n, row in levels}
        if len(unsold):
            columns["placed_by_name"] = np.arange(len(order) + len(unsold)) >= len(order)
        return pd.DataFrame(columns)


def no_such_category(category: object) -> HltafError:
    """Return the error for a category number that a tree lacks."""
    return HltafError(
        f"There is no category {category!r} in this tree; it may have been merged or emptied. Choose another."
    )


def assignment_of(item_parent: np.ndarray, parent: np.ndarray, depth: int) -> np.ndarray:
    """Return (levels, items) each item's category on each level."""
    rows = [item_parent]
    while len(rows) < depth:
        rows.append(parent[rows[-1]])
    return np.stack(rows).astype(np.int32)
