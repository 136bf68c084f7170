"""The measures of an evaluation, in plain words."""

from typing import NamedTuple


class Measure(NamedTuple):
    """How a measure is named, explained and written."""

    name: str
    meaning: str
    form: str  # for Python's `format`
    ticks: str  # for Plotly's axes


MEASURES = {
    "recall": Measure("Recall", "the share of a person's hidden items that their list found", ".1%", ".2~%"),
    "precision": Measure("Precision", "the share of a list that the person went on to choose", ".1%", ".2~%"),
    "ndcg": Measure("NDCG", "like recall, but a find counts more near the top of the list", ".3f", ".3~f"),
    "diversity": Measure("Diversity", "how many different items are in everyone's lists", ",", ","),
    "personalization": Measure("Personalization", "how much of two people's lists differs", ".1%", ".2~%"),
    "mix_match": Measure("Taste match", "how closely a list's top categories follow the history's", ".1%", ".2~%"),
}
ACCURACY = ("recall", "precision")
VARIETY = ("diversity", "personalization")
