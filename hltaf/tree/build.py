"""Learning a `CategoryTree` from `Interactions`."""

from typing import Never

import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.data.reader import read_interactions
from hltaf.errors import HltafError
from hltaf.learning.forest import learn_forest
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.progress import Progress, silent
from hltaf.tree.categories import CategoryTree
from hltaf.tree.naming import Namer, name_categories


def learn(
    data: Interactions,
    method: str = "refined",
    seed: int = 0,
    *,
    name_weight: float | str = AUTOMATIC,
    learn_from: str = LearnSettings.learn_from,
    largest_category: int = LearnSettings.largest_category,
    most_top_categories: int = LearnSettings.most_top_categories,
    split_threshold: float = LearnSettings.split_threshold,
    em_steps: int = LearnSettings.em_steps,
    namer: Namer | None = None,
    progress: Progress = silent,
    **unknown: Never,
) -> CategoryTree:
    """Learn the category tree. docs/method.md explains the settings; `namer` is as in `name_categories`."""
    if not isinstance(data, Interactions):
        raise HltafError(
            f"learn needs the result of hltaf.read_interactions, not a {type(data).__name__}. Read the data first."
        )
    if unknown:
        raise HltafError(
            f"There is no setting “{min(unknown)}”. Choose from: {', '.join(LearnSettings.__dataclass_fields__)}."
        )
    chosen = LearnSettings(
        method, seed, largest_category, most_top_categories, split_threshold, em_steps, learn_from, name_weight
    )
    if chosen.learn_from == "users":
        forest, name_use = learn_forest(data.matrix, data.words, chosen, progress)
    elif data.orders is None:
        raise HltafError("This data has no order column. Choose one when reading it, or learn from users.")
    else:
        shape, name_use = learn_forest(data.orders, data.words, chosen, progress)
        # Fitted again, so that the figures describe customers.
        forest = fit_shape(data.matrix, shape_of(shape), chosen)
    progress(1, "done")
    tree = CategoryTree(data, chosen, forest, forest, name_use=name_use)
    return name_categories(tree, namer) if namer else tree


def warm_up(progress: Progress = silent) -> CategoryTree:
    """Learn a toy tree, which compiles the default method's kernels or loads them from the cache."""
    pairs = [(user, (user % 6) * 10 + (user * step) % 11) for user in range(120) for step in (1, 2, 3, 5)]
    data = read_interactions(pd.DataFrame(pairs, columns=["user", "item"]))
    return learn(data, progress=progress, largest_category=20)
