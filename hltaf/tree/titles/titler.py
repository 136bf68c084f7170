"""Giving each category the best title that its parents and siblings have not taken. Levels are done on demand."""

from collections.abc import Callable, Iterator
from itertools import chain, count

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.learning.model import Forest
from hltaf.tree.titles.covering import Cells
from hltaf.tree.titles.from_details import DetailTitles, Facets
from hltaf.tree.titles.from_names import MOST_PARTS, KindTitles, series, series_title
from hltaf.tree.titles.phrasebook import Phrasebook
from hltaf.tree.titles.wording import FITS_NOWHERE, MOST_CHARACTERS, capitalized, clipped, gist, listed, short_name

LEAST_THEME = 0.04  # the share of the items that phrases must cover to be a title at all
THEME_OVER_DETAILS = 0.4  # and to be preferred to a detail that is true of most
EXAMPLES = 5
BestItems = Callable[[int], np.ndarray]


class _Level:
    """What the names and details say of one level's categories, which are numbered as in the whole tree."""

    def __init__(self, titler: "Titler", level: int) -> None:
        book, forest = titler.book, titler.forest
        category_of, categories = titler.counted(level), len(forest.level)
        self.cells: Cells = Cells(book.matrix, category_of, categories)
        depth = len(titler.assignment)
        top, above = (None, None) if level == depth else (titler.level(depth), titler.level(level + 1))
        self.details: DetailTitles = DetailTitles(
            titler.facets, category_of, titler.weight, forest.parent, above.details if above else None
        )
        self.kinds: KindTitles | None = None
        if book.says_kind:
            ancestors = np.stack((np.zeros(categories, int), forest.parent))
            ancestors[0, titler.assignment[level - 1]] = titler.assignment[-1]
            self.kinds = KindTitles(
                book, self.cells, (top or self).cells, above.cells if above else None, ancestors, titler.weight
            )
        else:
            self.series = series(book, self.cells)


class Titler:
    """The titles of one shape of a tree. Names that the user gave are laid over them by `CategoryTree`."""

    def __init__(self, data: Interactions, forest: Forest, assignment: np.ndarray, hidden_items: np.ndarray) -> None:
        self.data, self.forest, self.assignment, self.hidden_items = data, forest, assignment, hidden_items
        if "phrasebook" not in data.derived:
            data.derived["phrasebook"] = Phrasebook(data.words), Facets(data)
        self.book, self.facets = data.derived["phrasebook"]
        self.weight = 1 + np.log1p(data.item_users) / 3  # an owner knows a category by its best sellers
        self._levels: dict[int, _Level] = {}
        self._titles: dict[int, str] = {}
        self._themed: set[int] = set()

    def counted(self, level: int) -> np.ndarray:
        """Each item's category, or -1 for a hidden item. A hidden category is still titled by its own."""
        category_of = self.assignment[level - 1]
        in_view = np.bincount(category_of, ~self.hidden_items)[category_of] > 0
        return np.where(self.hidden_items & in_view, -1, category_of)

    def level(self, level: int) -> _Level:
        if level not in self._levels:
            self._levels[level] = _Level(self, level)
        return self._levels[level]

    def typical(self, level: int) -> np.ndarray:
        """(items,) whether its category's title describes it."""
        kinds, details, category_of = (
            self.level(level).kinds,
            self.level(level).details.kinds,
            self.assignment[level - 1],
        )
        if kinds is None:
            return np.ones(len(self.weight), bool)
        by_words = np.pad(kinds.worth, ((0, 0), (0, 1)))[category_of, kinds.picks.round_of_item]
        covered = (kinds.picks.items * kinds.worth)[:, :MOST_PARTS].sum(axis=1)
        titled = [one for one in details.options if covered[one] < THEME_OVER_DETAILS * kinds.cells.sizes[one]]
        return np.where(np.isin(category_of, titled), details.held(titled, category_of), by_words)

    def title(self, category: int, siblings: Callable[[int], np.ndarray], best_items: BestItems) -> str:
        """`siblings` gives a category's children, those with the first claim to a title first."""
        if category not in self._titles:
            parent, taken, found = int(self.forest.parent[category]), set[frozenset[str]](), {}
            above = parent
            while above >= 0:
                taken.add(gist(self.title(above, siblings, best_items)))
                above = int(self.forest.parent[above])
            for child in siblings(parent).tolist():
                fitting = (title for title in self._offers(child, best_items) if 0 < len(title) <= MOST_CHARACTERS)
                found[child] = next(title for title in fitting if gist(title) not in taken)
                taken.add(gist(found[child]))
            self._titles |= found
        return self._titles.get(category, "")

    def has_theme(self, category: int) -> bool:
        """Whether names or details say something of most of its items. Known once it has its title."""
        return category in self._themed

    def _offers(self, category: int, best_items: BestItems) -> Iterator[str]:
        """The best first, and without end."""
        if self.forest.unplaced[category]:
            yield from chain([FITS_NOWHERE], (f"{FITS_NOWHERE} ({n})" for n in count(2)))
        level = self.level(int(self.forest.level[category]))
        parts, share = level.kinds.theme(category) if level.kinds else ([], 0.0)
        from_details, lead = list(level.details.titles(category)), level.details.kind(category)
        if share >= THEME_OVER_DETAILS or level.details.facts(category):
            self._themed.add(category)
        if level.kinds and share < THEME_OVER_DETAILS:
            yield from from_details
        if level.kinds and share >= LEAST_THEME:
            yield from level.kinds.titles(category, parts, share)
            lead = capitalized(listed(parts[:2]))
        if not level.kinds and (phrase := level.series.feature[category, 0]) >= 0:
            self._themed.add(category)
            yield series_title(self.book.write(phrase), self.data.item_names[best_items(category)[:12]].tolist())
        yield from from_details
        if not lead and category in level.details.periods:
            lead = f"{level.details.periods[category]},"
        examples = level.details.kinds.holders(category, best_items(category)[: 2 * EXAMPLES])[:EXAMPLES]
        names = list(dict.fromkeys(map(short_name, self.data.name_array[examples])))
        yield from _likenesses(lead, names)


def _likenesses(lead: str, names: list[str]) -> Iterator[str]:
    pairs = [f"{first} and {second}" for n, second in enumerate(names[:4]) for first in names[:n]]
    for opening in [f"{lead} like "] * bool(lead) + ["Like "]:
        yield from (opening + examples for examples in pairs + names)
    yield from (clipped(f"Like {name}") for name in names)
    yield from (f"{clipped(f'Like {names[0]}', MOST_CHARACTERS - 7)} ({n})" for n in count(2))
