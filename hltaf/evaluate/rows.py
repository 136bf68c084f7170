"""The kinds of list that an evaluation compares. Their names are values of the column `tree`, and are saved."""

from typing import Any

Row = dict[str, Any]  # the figures of one kind of list at one setting

COLUMNS = ["base", "level", "alpha", "precision", "recall", "ndcg", "diversity", "personalization", "users"]

BASE_ALONE = "none"
LEARNED = "learned"  # CAR over the learned categories
SHUFFLED = "shuffled"  # CAR over random categories of the same sizes

SOFT = "soft"  # the default list
SOFT_SHUFFLED = "soft shuffled"  # the default list over random categories
POPULARITY = "popularity only"  # no categories, and a discount on popular items
CURVES = (SOFT, SOFT_SHUFFLED, POPULARITY)  # these have a row for each variety
NO_LEVEL = -1  # the level of a curve's rows
