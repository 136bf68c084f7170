"""What the user can choose about learning, and the numbers that tune the refined method."""

from dataclasses import dataclass, replace
from numbers import Integral, Real

from hltaf.arguments import several
from hltaf.errors import HltafError

METHODS = ("refined", "paper")
SOURCES = ("users", "orders")
AUTOMATIC = "auto"
RANGES = {"seed": (0, 2**32 - 1), "largest_category": (4, 20), "most_top_categories": (2, 100), "em_steps": (1, 200)}


@dataclass(frozen=True)
class LearnSettings:
    """What the user can choose. The Greek letters are those of Khawar and Zhang (arXiv:1806.02056)."""

    method: str = "refined"
    seed: int = 0
    largest_category: int = 10  # μ
    most_top_categories: int = 20  # τ
    split_threshold: float = 3.0  # δ
    em_steps: int = 10  # κ
    learn_from: str = "users"
    name_weight: float | str = AUTOMATIC  # from 0, interactions alone, to 1, names alone
    not_in_titles: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "not_in_titles", tuple(map(str, several(self.not_in_titles))))
        for name, allowed in (("method", METHODS), ("learn_from", SOURCES)):
            if getattr(self, name) not in allowed:
                raise HltafError(f"{name} must be {' or '.join(allowed)}, not {getattr(self, name)!r}.")
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, Integral) or not low <= int(value) <= high:
                raise HltafError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
            object.__setattr__(self, name, int(value))
        if not isinstance(self.split_threshold, Real) or not 0 <= float(self.split_threshold) <= 1e12:
            raise HltafError(f"split_threshold must be a number of 0 or more, not {self.split_threshold!r}.")
        object.__setattr__(self, "split_threshold", float(self.split_threshold))
        if self.name_weight != AUTOMATIC:
            try:
                weight = float(self.name_weight)
            except (TypeError, ValueError):
                weight = -1
            if not 0 <= weight <= 1:
                raise HltafError(f"name_weight must be auto or a number from 0 to 1, not {self.name_weight!r}.")
            object.__setattr__(self, "name_weight", weight)

    @property
    def uses_names(self) -> bool:
        """Whether names may get a weight."""
        return self.method == "refined" and self.name_weight != 0

    def without_in_titles(self, words: object) -> "LearnSettings":
        """Return these settings with one word, or several, to keep out of titles."""
        kept = dict.fromkeys(" ".join(str(word).split()) for word in several(() if words is None else words))
        return replace(self, not_in_titles=tuple(filter(None, kept)))


@dataclass(frozen=True)
class RefinedSettings:
    """The shape that the refined method aims at. benchmarks/ablations.py measures its steps.

    Attributes:
        fill: The mean size of a level-1 category, as a share of the largest allowed.
        fewest_items: In a level-1 category. A latent class model needs three variables to be identified.
        fewest_children: Of a category above level 1.
        fewest_top_children: Of a top category, so that opening one always offers a choice.
        branching: The usual number of children, which sets the depth.
        most_levels: The depth at which the branching grows instead.
        divided_levels: How far below the top the departments are divided. Further down is steadier from seed to seed,
            but parts close families.
        most_without_parents: More level-1 categories than this can fill four top ones.
        top_fill: The number of top categories aimed at, as a share of the most allowed.
        few_tops: Whoever allows no more top categories than this wants as many.
        broadest: The share of the items that a category may hold where interactions lead.
        least_apart: A part that nothing connects to the rest is a top category from this much of an even share.
        cut_evidence: The gain in BIC per user that a cut needs beyond δ. With enough data any pair is significant.
        name_growth: Broad levels lean more on names, by this factor after each of the first levels.
        name_growth_levels: The number of those levels.
        departments_per_root: Where names lead, Ward's clustering makes this times the root of the number of items.
        same_kind_cosine: Two of its clusters become one department if their centres are this much alike.
        joining_cosine: This much is enough if a title is true of both together.
        short_menu: With no more departments than this it is not, since tea and coffee are then better apart.
        large_drawer: A department with no true title is cut from this share of the items, while there is room.
        largest_drawer: From this share, room is made for that.
        voter_share: A child takes part in EM from this share of the users of its best supported sibling. Rare items
            of a few people agree perfectly, and would make the latent variable mean just those people.
    """

    fill: float = 0.7
    fewest_items: int = 3
    fewest_children: int = 2
    fewest_top_children: int = 3
    branching: float = 3.2
    most_levels: int = 7
    divided_levels: int = 3
    most_without_parents: int = 11
    top_fill: float = 0.8
    few_tops: int = 5
    broadest: float = 0.22
    least_apart: float = 0.25
    cut_evidence: float = 0.1
    name_growth: float = 2.0
    name_growth_levels: int = 2
    departments_per_root: float = 1.3
    same_kind_cosine: float = 0.7
    joining_cosine: float = 0.5
    short_menu: int = 8
    large_drawer: float = 0.15
    largest_drawer: float = 1 / 3
    voter_share: float = 0.2


@dataclass(frozen=True)
class DivisionSettings:
    """The numbers that tune how dividing.py finds the top categories by spherical k-means.

    Attributes:
        dimensions: The main axes that are kept. The later ones tell narrow categories apart, not broad ones.
        most_sampled: The categories that the search for centres looks at, which bounds its time.
        restarts: Runs of k-means from random centres. With the swaps they make the result depend little on the seed.
        swaps: Further runs, each from the best centres so far with one of them moved.
        steps: Of k-means in each run.
        thin_excess: How far a department's share of thinly supported items may stand above the catalogue's.
        least_drawer: A department with less than this share of the items may be all thin ones.
        even_share_excess: A department may always hold this many times an even share of the items.
        price_step: The cosine by which a department that is too large gets dearer in each round. It is small, so that
            only the categories on its border leave.
        thin_price_steps: The steps by which a department with too many thin items gets dearer for those.
        price_rounds: After so many, the division stands as it is.
    """

    dimensions: int = 24
    most_sampled: int = 4000
    restarts: int = 8
    swaps: int = 50
    steps: int = 12
    thin_excess: float = 0.18
    least_drawer: float = 0.04
    even_share_excess: float = 1.6
    price_step: float = 0.01
    thin_price_steps: int = 3
    price_rounds: int = 400


REFINED = RefinedSettings()
DIVISION = DivisionSettings()
