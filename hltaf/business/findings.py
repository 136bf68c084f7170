"""Findings are a few sentences on what stands out. Each is said only if the data supports it."""

from typing import NamedTuple

import numpy as np

from hltaf.business.figures import Figures, figures_of
from hltaf.phrases import counted, percent
from hltaf.remembering import attached
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.matching import comparison_of
from hltaf.tree.related import related

LEAST_TIMES_RUNNER_UP = 1.02  # a closer leader is as good as tied
LEAST_GROWTH = 0.1  # less is not worth a headline
LEAST_GROWING_SHARE = 0.005  # of the shop; a tiny category doubles easily
LEAST_DEVIATIONS = 4.0  # above chance; many categories are tried, so the usual two would find one in any noise
LEAST_SHARED_LIFT = 1.2  # a smaller excess is not worth a headline, however sure
LEAST_SURPRISE = 30.0  # a log-likelihood ratio that noise does not reach
LINKS_TRIED = 3  # the strongest of the top level; each costs a pass over its users


class Finding(NamedTuple):
    """Holds one sentence, and the category or item that it is about."""

    subject: str  # how the sentence begins
    rest: str
    category: int
    item: str | None = None

    @property
    def sentence(self) -> str:
        return f"{self.subject} {self.rest}"


def _shown(tree: CategoryTree, categories: np.ndarray) -> np.ndarray:
    """Return the categories without those that are hidden or hold what fits nowhere."""
    return np.asarray(categories[(tree.shown_sizes[categories] > 0) & ~tree.forest.unplaced[categories]])


def _is_nameless(tree: CategoryTree, category: int) -> bool:
    """Tell whether a category of goods has no title that is true of it, so that a claim about it would mislead."""
    return tree.is_leftover(category) or (tree.basis.names_lead and tree.needs_name(category))


def _leader(tree: CategoryTree, sales: Figures | None) -> Finding | None:
    """Find the top category that earns most, or else is chosen most."""
    tops = _shown(tree, tree.children(ROOT))
    interactions = np.bincount(tree.assignment[-1], tree.data.item_users * ~tree.hidden_items, len(tree.sizes))
    interaction_share = interactions / max(interactions.sum(), 1)
    shares = np.nan_to_num(sales.share[tops]) if sales else interaction_share[tops]
    if len(tops) < 2 or shares.max() <= max(LEAST_TIMES_RUNNER_UP * np.sort(shares)[-2], 0):
        return None
    best = int(tops[shares.argmax()])
    share = percent(shares.max())
    if tree.is_leftover(best):
        return None
    if sales and sales.has_money:
        return Finding(tree.title(best), f"earns most: {sales.money(sales.revenue[best])}, {share} of revenue.", best)
    return Finding(tree.title(best), f"is chosen most: {share} of all {sales.unit_word if sales else 'choices'}.", best)


def _fastest_growing(tree: CategoryTree, sales: Figures | None) -> Finding | None:
    """Find the category that grows fastest, on the broadest level that has one.

    It must outgrow the whole shop, in each of the periods compared.
    """
    if not sales or not sales.compared:
        return None
    now, before, scale, is_seasonal = sales.compared
    late, early = (np.maximum(sales.within(span, sales.row_units), 0) for span in (now, before))
    all_units = max(late[ROOT] + early[ROOT], 1)
    expected = (late + early) * late[ROOT] / all_units
    deviation = np.sqrt(expected * early[ROOT] / all_units)
    is_clear = late - expected >= LEAST_DEVIATIONS * deviation
    is_clear &= (sales.trend >= LEAST_GROWTH) & (sales.trend > sales.trend[ROOT])
    is_clear &= sales.share >= LEAST_GROWING_SHARE
    for level in range(tree.depth, max(tree.depth - 2, 0), -1):
        found = _shown(tree, tree.at_level(level))
        for best in sorted(found[is_clear[found]].tolist(), key=lambda one: -sales.trend[one]):
            values = sales.by_period(best)
            if (values[now] > scale * values[before]).all() and not _is_nameless(tree, best):
                caveat = " That may be the season: the data has no earlier year to compare." if is_seasonal else ""
                growth = f"{sales.value_word} up {sales.trend[best]:,.0%}, {sales.trend_words}"
                return Finding(tree.title(best), f"grows fastest: {growth}.{caveat}", best)
    return None


def _shared_fans(tree: CategoryTree) -> Finding | None:
    """Find the two top categories that most clearly share their fans."""
    strongest = tree.forest.top_links[np.argsort(-tree.forest.top_link_information)[:LINKS_TRIED]]
    pairs = [
        (lift, int(top), other)
        for top in _shown(tree, np.unique(strongest))
        for other, lift, surprise in related(tree, top, 1)
        if lift >= LEAST_SHARED_LIFT
        and surprise >= LEAST_SURPRISE
        and not (_is_nameless(tree, top) or _is_nameless(tree, other))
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
    """Find the most popular item that the shop files elsewhere than its buyers would."""
    # Where names placed the item, a difference is likelier to be hltaf's mistake than the shop's.
    if not own or tree.basis.names_lead or (misfits := comparison_of(tree, own).misfits).empty:
        return None
    first = misfits.iloc[0]
    rest = f"is filed under “{first['filed_under']}”, but {tree.data.user_word}s put it with “{first['bought_with']}”."
    others = f" The same goes for {counted(len(misfits) - 1, 'more item')}." if len(misfits) > 1 else ""
    return Finding(first["name"], rest + others, int(first["category"]), first["item"])


@attached
def _of_the_tree(tree: CategoryTree) -> list[Finding | None]:
    sales = figures_of(tree)
    return [_leader(tree, sales), _fastest_growing(tree, sales), _shared_fans(tree)]


def findings(tree: CategoryTree, own_categories: list[str] | None = None) -> list[Finding]:
    """Return the findings that the data supports. `own_categories` has the shop's category for each item."""
    return list(filter(None, [*_of_the_tree(tree), _misfit(tree, own_categories)]))
