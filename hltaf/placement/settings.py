"""The numbers that tune the classifier. benchmarks/teaching.py measures it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlacementSettings:
    """The first five were chosen on fifteen to twenty shops together, and the scores are flat around them.

    Attributes:
        smoothed_share: The part of the kernel that is the smoothed embedding; the rest is the unsmoothed one.
        noise: The ridge penalty, against 1 for an item's likeness to itself. It lets a wrong answer be outvoted.
        catalogue_weight: The answers' worth of evidence that what the whole catalogue shares sets nothing apart.
        title_weight: How far an item's likeness to a department's title counts, against 1 for an answer.
        temperature: Turns scores into probabilities, until the answers suggest another.
        staying_margin: By how much an item's present department leads, before any answer speaks against it.
        sure_enough: The confidence that it takes for an item to leave “Fits nowhere”, and the estimate of right
            places under which a taught top level is doubtful.
        least_likeness: Where names lead, an item that is less like any category than this fits nowhere.
        stray_margin: Of cosine, by which another category must fit an old item better for a move to be suggested.
        drift_margin: Too little to move an item, but many such show a tree that has aged.
        group_margin: New items that are this much more like each other than like their categories could form one.
    """

    smoothed_share: float = 0.3
    noise: float = 0.4
    catalogue_weight: float = 5.0
    title_weight: float = 1.5
    temperature: float = 0.15
    staying_margin: float = 0.1
    sure_enough: float = 0.75
    least_likeness: float = 0.2
    stray_margin: float = 0.35
    drift_margin: float = 0.2
    group_margin: float = 0.2


PLACEMENT = PlacementSettings()
