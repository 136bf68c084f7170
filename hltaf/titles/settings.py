"""The numbers that decide what a title may claim."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TitleSettings:
    """Shares are of a category's products, unless said otherwise.

    Attributes:
        nearly_all: A title must be true of this share.
        trusted_shop: The vocabulary's own titles are used only in a shop where it is certain of this share of all
            names. Below that its matches are often words of another trade, such as a pipe's “tee”.
        one_word: One term may account for this share of a title of the vocabulary's. If it accounts for more, it may
            have another sense here, as a cyclist's “pump” is no shoe.
        least_part: Each part of a title such as “Helmets & locks” must add this share.
        least_example: A kind of thing that is given as an example must have this share.
        part_cost: A second or third part must make a title this much truer to be preferred.
        telling: A phrase sets a category apart if it holds this share of the parent's products that have it.
        most_works: Genres and series are looser than kinds of thing, so this share of the works is enough.
        least_lift: How much commoner than in the catalogue a genre or period must be to be worth naming.
        broad_genre: One that more of the catalogue has, such as drama, is no title by itself.
        series_purity: The share of all the works with a phrase that must be in the category that it titles.
        still_the_same: A category keeps its title through a change if its items overlap this much.
    """

    nearly_all: float = 0.75
    trusted_shop: float = 0.3
    one_word: float = 0.6
    least_part: float = 0.15
    least_example: float = 0.03
    part_cost: float = 0.12
    telling: float = 0.5
    most_works: float = 0.6
    least_lift: float = 1.25
    broad_genre: float = 0.35
    series_purity: float = 0.25
    still_the_same: float = 0.8


TITLES = TitleSettings()
