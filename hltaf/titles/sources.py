"""What titles are made of: the names' phrases and the items file's other columns."""

from functools import cached_property

from hltaf.data.interactions import Interactions
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.vocabulary.matching import matches_of
from hltaf.titles.phrases import Phrasebook
from hltaf.titles.settings import TITLES
from hltaf.titles.works import Facets, facets_of


class TitleSources:
    """All that titles need of the data. It is worked out when first asked for, and outlasts edits.

    Args:
        data: The items, with their names and details.
        names_describe: Whether the learner found that the names say what things are.
    """

    def __init__(self, data: Interactions, names_describe: bool) -> None:
        self.data = data
        self._names_describe = names_describe

    @cached_property
    def are_goods(self) -> bool:
        """Whether the names say what things are. Otherwise they are titles of works, or mere ids."""
        words = self.data.product_words
        return len(words.item) > 0 and (self._names_describe or matches_of(words).certain_share >= TITLES.trusted_shop)

    @property
    def language(self) -> Language:
        """The language of the titles. That of a band's name says nothing of its listeners'."""
        return self.data.product_words.language if self.are_goods else ENGLISH

    @cached_property
    def book(self) -> Phrasebook:
        """The phrases of the products' names."""
        return Phrasebook(self.data.product_words, with_terms=self.are_goods)

    @cached_property
    def facets(self) -> Facets:
        """The products' genres, makers and decades."""
        return facets_of(self.data)
