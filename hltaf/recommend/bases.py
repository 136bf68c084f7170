"""The base recommenders by name."""

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent
from hltaf.recommend.auto import Auto
from hltaf.recommend.base import Base, Recommender
from hltaf.recommend.classic import Bpr, ItemKnn, Popular, UserKnn, Wrmf
from hltaf.recommend.ease import Ease
from hltaf.recommend.fitted import fitted_to

AUTO = "auto"
BASES: dict[str, type[Base]] = {
    AUTO: Auto,
    "ease": Ease,
    "wrmf": Wrmf,
    "bpr": Bpr,
    "item-knn": ItemKnn,
    "user-knn": UserKnn,
    "popular": Popular,
}


def fit_base(base: str | Recommender, data: Interactions, seed: int = 0, progress: Progress = silent) -> Recommender:
    """Fit a base to `data` and return it. It is given by its name, or as the caller's own object."""
    if isinstance(base, str):
        if base not in BASES:
            raise HltafError(f"There is no base recommender “{base}”. Choose from: {', '.join(BASES)}.")
        base = BASES[base](seed, progress)
    elif not isinstance(base, Recommender):
        raise HltafError(
            "A base recommender needs the methods fit(data) and score(histories, users). Add the one that is missing."
        )
    base.fit(data)
    fitted_to(data).forget(base)
    return base
