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
from hltaf.learning.basis import Basis
from hltaf.learning.model import Forest, mutual_information
from hltaf.learning.names import NameUse
from hltaf.learning.settings import LearnSettings
from hltaf.reading.advice import thinness
from hltaf.text.meaning.kinds import Kinds
from hltaf.tree.cohesion import LEAST_COHESION, cohesion
from hltaf.tree.homes import homes_by_name
from hltaf.tree.titles.keeping import Titling
from hltaf.tree.titles.wording import Title, is_a_rest
from hltaf.tree.titles.writer import Sources, write_titles

ROOT = -1  # stands for the whole catalogue wherever a category is expected
LABEL_ITEMS = 5
SEPARATOR = " · "
UNPLACED = "Unplaced"
WEAK, STRONG = 0.15, 0.45


class Edit(NamedTuple):
    """One correction. docs/file-format.md lists the kinds with their subjects and values."""

    kind: str
    subject: Any
    value: Any = None


class _Ranking(NamedTuple):
    items: np.ndarray  # all items, by category and then best representative first
    start: np.ndarray  # (categories + 1,) where each category's items begin
    information: np.ndarray  # (items,)


@dataclass(frozen=True, eq=False)
class CategoryTree:
    """Never changes: an edit gives a new tree. A category keeps its number through all edits."""

    data: Interactions
    settings: LearnSettings
    learned: Forest
    forest: Forest  # `learned` after the edits
    edits: tuple[Edit, ...] = ()
    names: dict[int, str] = field(default_factory=dict)
    hidden_roots: frozenset[int] = frozenset()
    name_use: NameUse = NameUse()
    basis: Basis = Basis()
    kinds: Kinds | None = None  # what each item is, if the tree goes by that
    unsold_kinds: dict[str, str] = field(default_factory=dict)  # id -> key
    titlings: tuple[Titling, ...] = ()  # empty until titles are first asked for
    sources: Sources | None = None  # handed on by an edit
    _rankings: dict[int, _Ranking] = field(default_factory=dict, init=False)
    _cohesion: dict[int, np.ndarray] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        counts = " > ".join(f"{len(self.at_level(level)):,}" for level in range(self.depth, 0, -1))
        return f"CategoryTree({counts} categories over {len(self.data.item_ids):,} items)"

    @property
    def depth(self) -> int:
        return int(self.learned.level[-1])

    @cached_property
    def fingerprint(self) -> str:
        """The same for trees whose category numbers mean the same, whatever the edits."""
        return hashlib.sha256(self.learned.item_parent.tobytes() + self.learned.parent.tobytes()).hexdigest()[:12]

    @cached_property
    def stamp(self) -> str:
        """Another for every tree, so that a result that is kept elsewhere cannot outlive its data or an edit."""
        return secrets.token_hex(8)

    @cached_property
    def assignment(self) -> np.ndarray:
        """(levels, items): row 0 is each item's level-1 category."""
        return assignment_of(self.forest.item_parent, self.forest.parent, self.depth)

    @cached_property
    def sizes(self) -> np.ndarray:
        """(categories,) items in each; 0 for one that edits have emptied."""
        return np.bincount(self.assignment.ravel(), minlength=len(self.forest.parent))

    @cached_property
    def hidden(self) -> np.ndarray:
        """(categories,) hidden itself, under a hidden one, or left with only hidden items."""
        marked = np.isin(self.assignment, list(self.hidden_roots)).any(axis=0)
        shown = np.bincount(self.assignment[:, ~marked].ravel(), minlength=len(self.sizes))
        return np.asarray((shown == 0) & (self.sizes > 0))

    @cached_property
    def hidden_items(self) -> np.ndarray:
        return np.asarray(self.hidden[self.assignment[0]])

    @cached_property
    def shown_sizes(self) -> np.ndarray:
        return np.bincount(self.assignment[:, ~self.hidden_items].ravel(), minlength=len(self.sizes))

    @cached_property
    def thin_items(self) -> np.ndarray:
        return self.data.item_users < THIN_USERS

    @cached_property
    def user_share(self) -> np.ndarray:
        """(categories,) the share of all users who have any of its items."""
        return np.asarray(self.forest.users / max(np.count_nonzero(np.diff(self.data.matrix.indptr)), 1))

    def check(self, category: Any) -> int:
        if (
            not isinstance(category, int | np.integer)
            or not 0 <= category < len(self.sizes)
            or not self.sizes[category]
        ):
            raise no_such_category(category)
        return int(category)

    def check_level(self, level: int) -> int:
        if not 1 <= level <= self.depth:
            raise HltafError(f"There is no level {level}. Choose from 1 (most specific) to {self.depth} (broadest).")
        return level

    def level_of(self, category: int) -> int:
        return self.depth + 1 if category == ROOT else int(self.forest.level[category])

    def at_level(self, level: int) -> np.ndarray:
        return np.flatnonzero((self.forest.level == level) & (self.sizes > 0))

    def level_like(self, categories: int) -> int:
        """The level whose number of categories is nearest to that of a level in another tree."""
        return min(range(1, self.depth + 1), key=lambda level: abs(np.log(len(self.at_level(level)) / categories)))

    def children(self, category: int, with_hidden: bool = False) -> np.ndarray:
        """The most used first, and Unplaced last."""
        order, start = self._families
        found = order[start[category + 1] : start[category + 2]]
        return np.asarray(found[(self.sizes if with_hidden else self.shown_sizes)[found] > 0])

    @cached_property
    def _families(self) -> tuple[np.ndarray, np.ndarray]:
        """All categories by parent, and where each parent's children begin, from the root's."""
        order = np.lexsort((-self.forest.users, self.forest.unplaced, self.forest.parent))
        return order, np.searchsorted(self.forest.parent[order], np.arange(ROOT, len(order) + 1))

    def path(self, category: int) -> list[int]:
        """From its top category down to itself."""
        path = []
        while category != ROOT:
            path.append(int(category))
            category = self.forest.parent[category]
        return path[::-1]

    def _ranking(self, level: int) -> _Ranking:
        if level not in self._rankings:
            category, (off, on) = self.assignment[level - 1], self.forest.item_table[level - 1].T
            information = mutual_information(self.forest.prior[category], off, on)
            merit = np.where(self.forest.unplaced[category], 0, information * np.sign(on - off))
            # A curiosity can fit a category's variable perfectly, but nobody would know the name.
            obscurity = np.maximum(THIN_USERS - self.data.item_users, 0) * (self.settings.method == "refined")
            # A name that says nothing makes a poor example.
            strays = ~self.kinds.is_sure if self.kinds else np.zeros(len(merit), bool)
            items = np.lexsort((-self.data.item_users, -merit, obscurity, strays, self.hidden_items, category))
            start = np.concatenate(([0], np.cumsum(self.sizes * (self.forest.level == level))))
            self._rankings[level] = _Ranking(items, start, information)
        return self._rankings[level]

    def items_of(self, category: int, with_hidden: bool = False) -> np.ndarray:
        """Positions in `data.item_ids`, best representative first; for the root, most popular first."""
        if category == ROOT:
            items = np.argsort(-self.data.item_users, kind="stable")
            return items if with_hidden else items[~self.hidden_items[items]]
        ranking = self._ranking(self.level_of(category))
        count = self.sizes[category] if with_hidden or self.hidden[category] else self.shown_sizes[category]
        return ranking.items[ranking.start[category] :][:count]

    def representatives(self, category: int, count: int = LABEL_ITEMS) -> list[str]:
        return list(self.data.display_names[self.items_of(category)[:count]])

    def label(self, category: int, count: int = LABEL_ITEMS) -> str:
        """The name that it was given, or else its `count` best representatives."""
        if category == ROOT:
            return "All items"
        if category in self.names or self.forest.unplaced[category]:
            return self.names.get(category, UNPLACED)
        return SEPARATOR.join(self.representatives(category, count))

    @cached_property
    def title_sources(self) -> Sources:
        return self.sources if self.sources and self.sources.data is self.data else Sources(self.data, self.kinds)

    @cached_property
    def all_titlings(self) -> tuple[Titling, ...]:
        return self.titlings or (Titling(len(self.edits), write_titles(self, np.flatnonzero(self.sizes).tolist(), {})),)

    @cached_property
    def titles(self) -> dict[int, Title]:
        """hltaf's own, whatever names were given."""
        return {category: title for _, titles in self.all_titlings for category, title in titles.items()}

    @property
    def not_in_titles(self) -> tuple[str, ...]:
        asked = (tuple(edit.subject) for edit in reversed(self.edits) if edit.kind == "retitle")
        return next(asked, self.settings.not_in_titles)

    def title(self, category: int) -> str:
        """The name that it was given, or else one made from its items' names and details."""
        if category == ROOT:
            return self.label(ROOT)
        return self.names.get(category) or self.own_title(category)

    def own_title(self, category: int) -> str:
        """Whatever name it was given."""
        return self.titles[category].text if self.sizes[category] else ""

    def is_leftover(self, category: int) -> bool:
        """Whether its title is only “Other yogurt” or the like, which means little away from its siblings."""
        return category not in self.names and is_a_rest(self.own_title(category), self.title_sources.language)

    def is_mixed(self, category: int) -> bool:
        """Whether neither users nor words hold its parts together."""
        if self.forest.unplaced[category] or not self.sizes[category] or not self.titles[category].is_vague:
            return False
        if self.basis.is_by_kind and self.level_of(category) < self.depth:
            return False
        level = self.level_of(category)
        if self.forest.strength[category] < WEAK or level == 1:
            return bool(self.forest.strength[category] < WEAK)
        if level not in self._cohesion:
            self._cohesion[level] = cohesion(self.data.matrix, self.assignment[level - 2], self.forest.parent)
        return bool(self._cohesion[level][category] < LEAST_COHESION)

    def grouping(self) -> str:
        """For a first-time reader."""
        if self.basis.is_by_kind:
            return "Items are grouped by what they are, and within that by their names and by who chooses them."
        names = " and their names are alike" if self.name_use.weight else ""
        return f"Items share a category when the same people choose them{names}."

    def what_decided(self) -> str:
        own = self.basis.explain() or self.name_use.explain(self.settings)
        lacking = f" Names could be compared only by their spelling. {self.basis.lacking}" if self.basis.lacking else ""
        return own + lacking

    def warnings(self) -> list[str]:
        """Those of the reading that still matter. Thin choices do no harm to a tree that goes by kind."""
        about_choices = thinness(self.data) if self.basis.is_by_kind else []
        return [warning for warning in self.data.report.warnings if warning not in about_choices]

    def chance_warning(self) -> str:
        """Empty unless the tree rests on choices that show nothing."""
        basis = self.basis
        if not basis.signal or basis.signal.is_real or self.name_use.weight:
            return ""
        names = "the sentence model" if basis.lacking else "item names that say what things are"
        names = "grouping by what things are" if self.name_use.has_words and not self.settings.uses_names else names
        return (
            f"The categories{' below your own' if basis.top_from else ''} are no better than chance: what some "
            f"{self.data.user_word}s chose together says nothing of what the others did. More orders would help, "
            f"as would {names}."
        )

    def strength_word(self, category: int) -> str:
        strength = self.forest.strength[category]
        return "strong" if strength >= STRONG else "fair" if strength >= WEAK else "weak"

    def item_table(self, category: int, limit: int | None = None) -> pd.DataFrame:
        """A category's items with the paper's table: P(item | on), P(item | off) and mutual information."""
        level = self.level_of(self.check(category))
        items = self.items_of(category)[:limit]
        off, on = self.forest.item_table[level - 1, items].T
        columns = {
            "item": self.data.item_ids[items],
            "name": self.data.item_names[items],
            "users": self.data.item_users[items],
        }
        model = {"p_on": on, "p_off": off, "mutual_information": self._ranking(level).information[items]}
        return pd.DataFrame(columns | {"thin": self.thin_items[items]} | model)

    def categories(self) -> pd.DataFrame:
        """A row per category, indexed by its number; a top category's parent is -1."""
        live = np.flatnonzero(self.sizes)
        figures = {"level": self.forest.level, "parent": self.forest.parent, "items": self.sizes}
        figures |= {"user_share": self.user_share, "strength": self.forest.strength, "hidden": self.hidden}
        frame = pd.DataFrame(
            {name: values[live] for name, values in figures.items()}, index=pd.Index(live, name="category")
        )
        frame.insert(0, "label", [self.label(category) for category in live.tolist()])
        return frame.assign(title=[self.title(category) for category in live.tolist()])

    def to_frame(self) -> pd.DataFrame:
        """A row per item: `item, name, level_n …, label_n …`, `hidden` if anything is, and `title_n …`.

        Items that nobody has had come last, if there are any, and are marked in `placed_by_name`.
        """
        texts, data, unsold = self.categories(), self.data, self.unsold
        order = np.lexsort((-data.item_users, *self.assignment))
        more = assignment_of(unsold["category"].to_numpy(), np.append(self.forest.parent, ROOT), self.depth)
        rows = list(enumerate(np.hstack((self.assignment[:, order], more)), 1))
        columns: dict[str, Any] = {
            "item": data.item_ids[order].append(pd.Index(unsold["item"])),
            "name": data.item_names[order].append(pd.Index(unsold["name"])),
        }
        columns |= {f"level_{n}": row for n, row in rows}
        columns |= {f"label_{n}": texts["label"].reindex(row, fill_value=UNPLACED).array for n, row in rows}
        if self.hidden_items.any():
            columns["hidden"] = np.append(self.hidden, False)[rows[0][1]]
        columns |= {
            f"title_{n}": texts["title"].reindex(row, fill_value=self.title_sources.language.nowhere).array
            for n, row in rows
        }
        if len(unsold):
            columns["placed_by_name"] = np.arange(len(order) + len(unsold)) >= len(order)
        return pd.DataFrame(columns)

    @cached_property
    def unsold(self) -> pd.DataFrame:
        """`item, name, category` of the items that only the names file has: level 1, or -1 where no word matches."""
        ids, names = (pd.Index(list(texts), dtype="str") for texts in (self.data.unsold, self.data.unsold.values()))
        places = homes_by_name(self, names, np.array([self.unsold_kinds.get(item, "") for item in ids], object))
        return pd.DataFrame({"item": ids, "name": names, "category": places})

    def unsold_in(self, category: int) -> pd.DataFrame:
        if category == ROOT:
            return self.unsold
        return self.unsold[self.unsold["category"].isin(self.assignment[0, self.items_of(category)])]


def no_such_category(category: object) -> HltafError:
    return HltafError(
        f"There is no category {category!r} in this tree; it may have been merged or emptied. Choose another."
    )


def assignment_of(item_parent: np.ndarray, parent: np.ndarray, depth: int) -> np.ndarray:
    rows = [item_parent]
    while len(rows) < depth:
        rows.append(parent[rows[-1]])
    return np.stack(rows).astype(np.int32)
