"""A few sentences on what stands out. Each is said only if the data supports it."""

from typing import NamedTuple

import numpy as np

from hltaf.business.figures import Figures, figures_of
from hltaf.phrases import counted, percent
from hltaf.remembering import attached
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.matching import comparison_of
from hltaf.tree.related import related

LEAST_LEAD = 1.02  # over the runner-up
LEAST_GROWTH, LEAST_SHARE = 0.1, 0.005
LEAST_DEVIATIONS = 4.0  # above chance; many categories are tried, so the usual two would find one in any noise
LEAST_LIFT, LEAST_SURPRISE, LINKS_TRIED = 1.2, 30.0, 3


class Finding(NamedTuple):
    subject: str  # how the sentence begins
    rest: str
    category: int
    item: str | None = None

    @property
    def sentence(self) -> str:
        return f"{self.subject} {self.rest}"


def _real(tree: CategoryTree, categories: np.ndarray) -> np.ndarray:
    return np.asarray(categories[(tree.shown_sizes[categories] > 0) & ~tree.forest.unplaced[categories]])


def _leader(tree: CategoryTree, sales: Figures | None) -> Finding | None:
    tops = _real(tree, tree.children(ROOT))
    choices = np.bincount(tree.assignment[-1], tree.data.item_users * ~tree.hidden_items, len(tree.sizes))
    choices = choices / max(choices.sum(), 1)
    shares = np.nan_to_num(sales.share[tops]) if sales else choices[tops]
    if len(tops) < 2 or shares.max() <= max(LEAST_LEAD * np.sort(shares)[-2], 0):
        return None
    best, share = int(tops[shares.argmax()]), percent(shares.max())
    if tree.is_leftover(best):
        return None
    if sales and sales.has_money:
        return Finding(tree.title(best), f"earns most: {sales.money(sales.revenue[best])}, {share} of revenue.", best)
    return Finding(tree.title(best), f"is chosen most: {share} of all {sales.unit_word if sales else 'choices'}.", best)


def _climber(tree: CategoryTree, sales: Figures | None) -> Finding | None:
    """On the broadest level that has one. It must outgrow the whole shop, in each of the periods compared."""
    if not sales or not sales.compared:
        return None
    now, before, scale, is_seasonal = sales.compared
    late, early = (np.maximum(sales.within(span, sales.row_units), 0) for span in (now, before))
    expected = (late + early) * late[ROOT] / max(late[ROOT] + early[ROOT], 1)
    is_clear = late - expected >= LEAST_DEVIATIONS * np.sqrt(expected * early[ROOT] / max(late[ROOT] + early[ROOT], 1))
    is_clear &= (sales.trend >= LEAST_GROWTH) & (sales.trend > sales.trend[ROOT]) & (sales.share >= LEAST_SHARE)
    for level in range(tree.depth, max(tree.depth - 2, 0), -1):
        found = _real(tree, tree.at_level(level))
        for best in sorted(found[is_clear[found]].tolist(), key=lambda one: -sales.trend[one]):
            values = sales.by_period(best)
            if (values[now] > scale * values[before]).all():
                caveat = " That may be the season: the data has no earlier year to compare." if is_seasonal else ""
                growth = f"{sales.value_word} up {sales.trend[best]:,.0%}, {sales.trend_words}"
                return Finding(tree.title(best), f"grows fastest: {growth}.{caveat}", best)
    return None


def _allies(tree: CategoryTree) -> Finding | None:
    strongest = tree.forest.top_links[np.argsort(-tree.forest.top_link_information)[:LINKS_TRIED]]
    pairs = [
        (lift, int(top), other)
        for top in _real(tree, np.unique(strongest))
        for other, lift, surprise in related(tree, top, 1)
        if lift >= LEAST_LIFT and surprise >= LEAST_SURPRISE and not (tree.is_leftover(top) or tree.is_leftover(other))
    ]
    if not pairs:
        return None
    lift, top, other = max(pairs)
    more = (
        f"{lift - 1:.0%} more of it than people in general"
        if lift < 2
        else f"{lift:.1f} times as much of it as people in general"
    )
    return Finding(tree.title(top), f"shares its fans with “{tree.title(other)}”: they choose {more}.", top)


def _misfit(tree: CategoryTree, own: list[str] | None) -> Finding | None:
    if not own or (misfits := comparison_of(tree, own).misfits).empty:
        return None
    first = misfits.iloc[0]
    rival = "the items most like it are under" if tree.basis.names_lead else f"{tree.data.user_word}s put it with"
    rest = f"is filed under “{first['filed_under']}”, but {rival} “{first['bought_with']}”."
    others = f" The same goes for {counted(len(misfits) - 1, 'more item')}." if len(misfits) > 1 else ""
    return Finding(first["name"], rest + others, int(first["category"]), first["item"])


@attached
def _of_the_tree(tree: CategoryTree) -> list[Finding | None]:
    sales = figures_of(tree)
    return [_leader(tree, sales), _climber(tree, sales), _allies(tree)]


def findings(tree: CategoryTree, own_categories: list[str] | None = None) -> list[Finding]:
    return list(filter(None, [*_of_the_tree(tree), _misfit(tree, own_categories)]))
