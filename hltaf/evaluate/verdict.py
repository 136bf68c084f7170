"""Judge whether the learned categories help, against the strongest control and not just the base alone.

Any list gets more varied if popular items are marked down. So the tree is credited only with what a control without
it cannot do, and only where that is beyond the margin of error.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hltaf.evaluate.rows import POPULARITY, SOFT_SHUFFLED, Row
from hltaf.phrases import counted
from hltaf.recommend.variety import DEFAULT_VARIETY

NOTICEABLE_GAIN = 0.05  # in distinct items or in recall; less would not be seen in anyone's list
ACCEPTABLE_LOSS = 0.05  # in recall
FEW_USERS = 50  # with fewer, one hit more moves recall by several per cent
POINTS_PER_STEP = 50  # a curve is read between its measured points, along straight lines

HELP = "Categories help here"
HELP_A_LITTLE = "Categories help a little here"
UNSURE = "Categories may help here, but this data cannot show it"
ADD_LITTLE = "Categories add little here"
NO_HELP = "Categories do not help here"
TOO_COSTLY = "Categories cost too much accuracy here"
NO_HITS = "This data cannot show whether categories help"

CONTROL_NAMES = {
    SOFT_SHUFFLED: "the same lists with shuffled categories",
    POPULARITY: "just marking down popular items",
}


class Verdict(NamedTuple):
    """A headline, and the sentences that support it."""

    headline: str
    evidence: str

    @property
    def is_good(self) -> bool:
        """Tell whether the tree clearly beats every control."""
        return self.headline == HELP


def relative_change(new: float, old: float) -> str:
    """Word a change as “2.5% fewer” or “69% more”. Pages use this too, so that a figure is rounded one way."""
    change = new / old - 1 if old else 0.0
    digits = 1 if abs(change) < 0.0995 else 0
    return f"{abs(change):.{digits}%} {'more' if change >= 0 else 'fewer'}"


def _interpolated(curve: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the recall and the diversity at many points along a curve."""
    measured = np.arange(len(curve))
    points = np.linspace(0, len(curve) - 1, POINTS_PER_STEP * (len(curve) - 1) + 1)
    return np.interp(points, measured, curve["recall"]), np.interp(points, measured, curve["diversity"])


def diversity_at(curve: pd.DataFrame, recall: float) -> float:
    """Return the most distinct items that a curve shows with at least this recall, or 0 if it never has it."""
    recalls, diversities = _interpolated(curve)
    return float(diversities[recalls >= recall].max(initial=0))


def recall_at(curve: pd.DataFrame, diversity: float) -> float:
    """Return the best recall that a curve has with at least this many distinct items, or else with its most."""
    recalls, diversities = _interpolated(curve)
    return float(recalls[diversities >= min(diversity, diversities.max())].max())


def _margin(*rows: Row) -> float:
    """Return the margin of error of a relative change in recall: half the widest of the rows' 95% intervals."""
    return float(max(row["recall_change_high"] - row["recall_change_low"] for row in rows) / 2)


def _against_the_base(alone: Row, own: Row, lists: str) -> str:
    shown = relative_change(own["diversity"], alone["diversity"])
    found = relative_change(own["recall"], alone["recall"])
    noise = " (within the margin of error)" if own["recall_change_low"] <= 0 <= own["recall_change_high"] else ""
    return (
        f"{lists} show {shown} different items than the recommender alone ({own['diversity']:,} against "
        f"{alone['diversity']:,}), and find {found} of what people went on to choose{noise}."
    )


def _against_the_control(alone: Row, own: Row, name: str, curve: pd.DataFrame, is_sure: bool) -> str:
    """Say what comes from the tree and what does not."""
    opening = f"The strongest control, {CONTROL_NAMES[name]},"
    noise = "" if is_sure else " (within the margin of error)"
    shown = round(diversity_at(curve, own["recall"]))
    if not shown:
        found = relative_change(recall_at(curve, own["diversity"]), own["recall"])
        return f"{opening} finds {found} at about that variety, so the tree adds that accuracy{noise}."
    opening += f" shows {shown:,} at the same accuracy"
    if shown >= own["diversity"]:
        return f"{opening}, so what the tree adds here is only the reasons."
    due_to_tree = f"{opening}, so the tree accounts for {own['diversity'] - shown:,} of them{noise}"
    if shown <= alone["diversity"]:
        return f"{due_to_tree}."
    return f"{due_to_tree}. The other {shown - alone['diversity']:,} come from marking down much-shown items."


def _final(headline: str, evidence: str, alone: Row) -> Verdict:
    """Hold a verdict back where too little could be measured."""
    if not alone["recall"]:
        return Verdict(NO_HITS, "the recommender alone found none of the hidden items.")
    if alone["users"] < FEW_USERS:
        caution = f"Only {counted(alone['users'], 'user')} could be scored, so do not rely on it."
        return Verdict(UNSURE if headline in (HELP, HELP_A_LITTLE) else headline, f"{evidence} {caution}")
    return Verdict(headline, evidence)


def _costs_too_much(alone: Row, own: Row) -> bool:
    return bool(own["recall"] < (1 - ACCEPTABLE_LOSS) * alone["recall"])


def _is_more_varied(own: float, other: float) -> bool:
    return own >= (1 + NOTICEABLE_GAIN) * other


def judge_default_list(alone: Row, own: Row, controls: dict[str, pd.DataFrame], k: int) -> Verdict:
    """Judge the default list, `own`, against the base `alone` and against the curve of each control."""

    def strength(name: str) -> tuple[float, float]:
        return diversity_at(controls[name], own["recall"]), recall_at(controls[name], own["diversity"])

    strongest = max(controls, key=strength)
    rival_items = diversity_at(controls[strongest], own["recall"])

    # The curves are nearly flat, so a little noise in recall is worth many items. The controls get the benefit of it.
    shuffled = controls[SOFT_SHUFFLED].set_index("variety").loc[DEFAULT_VARIETY].to_dict()
    least_recall = own["recall"] * (1 - _margin(own, shuffled))
    is_sure = all(_is_more_varied(own["diversity"], diversity_at(curve, least_recall)) for curve in controls.values())
    is_mostly_the_tree = _is_more_varied(own["diversity"], rival_items) and (
        own["diversity"] - rival_items >= rival_items - alone["diversity"]
    )
    if not rival_items and not is_sure:  # no control is quite as accurate, but by how much?
        rival_recall = recall_at(controls[strongest], own["diversity"])
        is_mostly_the_tree = own["recall"] >= (1 + NOTICEABLE_GAIN) * rival_recall

    is_varied = _is_more_varied(own["diversity"], alone["diversity"])
    if _costs_too_much(alone, own):
        headline = TOO_COSTLY if is_varied else NO_HELP
    elif is_sure:
        headline = HELP if is_mostly_the_tree else HELP_A_LITTLE
    elif is_mostly_the_tree:
        headline = UNSURE
    else:
        headline = ADD_LITTLE if is_varied else NO_HELP
    evidence = [
        _against_the_base(alone, own, f"default lists of {k}"),
        _against_the_control(alone, own, strongest, controls[strongest], is_sure),
    ]
    return _final(headline, " ".join(evidence), alone)


def judge_quotas(alone: Row, own: Row, shuffled: Row, k: int) -> Verdict:
    """Judge CAR at one level, `own`, against the base `alone` and against CAR over `shuffled` categories."""
    is_as_accurate = shuffled["recall"] >= own["recall"] * (1 - _margin(own, shuffled))
    is_matched = is_as_accurate and not _is_more_varied(own["diversity"], shuffled["diversity"])
    if not _is_more_varied(own["diversity"], alone["diversity"]):
        headline = NO_HELP
    elif _costs_too_much(alone, own):
        headline = TOO_COSTLY
    else:
        headline = ADD_LITTLE if is_matched else HELP
    evidence = [
        _against_the_base(alone, own, f"at level {own['level']}, CAR's lists of {k}"),
        f"With shuffled categories they show {shuffled['diversity']:,} and find "
        f"{relative_change(shuffled['recall'], alone['recall'])}.",
    ]
    return _final(headline, " ".join(evidence), alone)
