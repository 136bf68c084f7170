"""What a tree rests on and how sure it is, as stored with it and in plain words."""

from dataclasses import dataclass

from hltaf.features.chance import Signal
from hltaf.features.settings import FEATURES
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.phrases import spoken_list
from hltaf.titles.settings import TITLES

# Under this confidence a top level agrees with its shop's own departments at about 0.35 (benchmarks/menus.py).
DOUBTFUL = 0.5


@dataclass(frozen=True)
class Basis:
    """The evidence behind a tree.

    Attributes:
        name_weight: From 0, interactions alone, to 1, names alone.
        has_words: Whether the items have names at all.
        names_describe: Whether those say what things are, so that titles can be made of them.
        model: The sentence model that read them, or "".
        lacking: Why there was no model, where one would have been used.
        vocabulary_share: The share of the names that the retail vocabulary is certain of.
        top_from: The column of the shop's own departments, or "".
        signal: What the interactions show beyond chance, or None if that was never tested.
        confidence: From 0 to 1, how clear the top level is where names settled it. Otherwise None.
    """

    name_weight: float = 0.0
    has_words: bool = False
    names_describe: bool = False
    model: str = ""
    lacking: str = ""
    vocabulary_share: float = 0.0
    top_from: str = ""
    signal: Signal | None = None
    confidence: float | None = None

    @property
    def names_lead(self) -> bool:
        """Whether names weighed enough to settle the top level."""
        return self.name_weight >= FEATURES.leading_weight

    @property
    def is_chance(self) -> bool:
        """Whether the tree rests mostly on interactions that show nothing."""
        return bool(self.signal and not self.signal.is_real and not self.names_lead)

    @property
    def is_unclear(self) -> bool:
        """Whether the names do not fall into clear departments."""
        return self.confidence is not None and self.confidence < DOUBTFUL

    def grouping(self) -> str:
        """Say in one sentence what holds a category together."""
        if self.name_weight == 1:
            return "Items share a category when their names are alike."
        if self.names_lead:
            return (
                "Items share a category when their names are alike, and a narrow one when the same people choose them."
            )
        names = " and their names are alike" if self.name_weight else ""
        return f"Items share a category when the same people choose them{names}."

    def account(self, settings: LearnSettings, has_own_top: bool) -> str:
        """Say what the tree rests on, and why.

        Args:
            settings: Those that it was learned with.
            has_own_top: Whether the owner taught its top level.
        """
        sentences = [self._top(has_own_top), self._weights(settings, has_own_top or bool(self.top_from))]
        if self.name_weight:
            sentences += [self._comparison(), self.lacking]
        return " ".join(filter(None, sentences))

    def _top(self, has_own_top: bool) -> str:
        if has_own_top:
            return "The top level is the one that you chose."
        return f"The top level is your own “{self.top_from}”." if self.top_from else ""

    def _weights(self, settings: LearnSettings, is_top_given: bool) -> str:
        categories = "The categories below it" if is_top_given else "The categories"
        if settings.method == "paper":
            return f"{categories} rest on who chose what alone, since the published method uses no names."
        if settings.name_weight == 0:
            return f"{categories} rest on who chose what alone, without the names."
        if not self.has_words:
            return f"{categories} rest on who chose what alone, since the items have ids but no names."
        if settings.name_weight != AUTOMATIC:
            return f"Names have a weight of {self.name_weight:g} beside who chose what, as you set it."
        if not self.name_weight:
            return f"{categories} rest on who chose what. The names are not used, as they do not say what things are."
        if self.name_weight == 1:
            return f"{categories} rest on the names alone, since who chose what shows no more than chance would."
        if self.names_lead:
            return "The broad categories rest on the names, and the narrow ones on who chose what."
        return f"{categories} rest mostly on who chose what, with some help from the names."

    def _comparison(self) -> str:
        sources = ["their spelling"]
        if self.model:
            sources.append(f"their meaning to {self.model}")
        if self.vocabulary_share >= TITLES.trusted_shop:
            sources.append("hltaf's retail vocabulary")
        stranger = (
            ""
            if self.vocabulary_share >= TITLES.trusted_shop
            else " hltaf's retail vocabulary knows little of this trade."
        )
        return f"Names were compared by {spoken_list(sources)}.{stranger}"
