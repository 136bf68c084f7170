"""The numbers that tune the item embedding. docs/method.md gives what each source of evidence adds."""

from dataclasses import dataclass

THIN_USERS = 5  # an item with fewer users than this is thinly supported


@dataclass(frozen=True)
class FeatureSettings:
    """How the sources of evidence are put together. None of these is fitted to one data set.

    Attributes:
        head_weight: The weight of the spelling of a name's head word, against 1 for that of the whole name.
        meaning_weight: That of the sentence model. Agreement with shops' departments is level from 0.5 to 1.
        vocabulary_weight: That of the vocabulary, in a shop whose every name it is certain of. It falls with the
            square of that share, so a specialist hardly feels it.
        kind_share: The part of the vocabulary's vote that is for the same kind; the rest is for the same department.
        leading_weight: The name weight from which names settle the top level. Shops with real interactions get it.
        title_ratios: Names get no weight below the first of these ratios of their evidence to that of the
            interactions, and the leading weight above the second. Films, books and anime measure under 0.3.
        helping_weight: A weight at which even titles do no harm, and place the rare items. Names get at least this in
            teaching, and where the interactions are thin.
        thin_reliability: The reliability under which they are.
        broad_interactions: The interactions' share of the broad embedding, at the leading weight.
        fine_odds: In the fine embedding, at the leading weight, an item's name stands to its interactions as the
            first number plus the second over its users. So rare items lean on their names.
        neighbours: The links of each item in the graph that the broad embedding is smoothed over.
        smoothing_steps: How often it is averaged over those links. Agreement with departments is level from 4 to 10.
        most_words: The commonest words that the sentence model reads, so that its time has a limit.
        dimensions: The least and the most that a name's vector has. More mean less noise.
        vector_budget: A large catalogue gets as many dimensions as fit in this many numbers. Twice as many add a
            quarter to the time for 39,000 groceries, and nothing to the scores.
    """

    head_weight: float = 0.3
    meaning_weight: float = 0.75
    vocabulary_weight: float = 2.0
    kind_share: float = 0.3
    leading_weight: float = 0.5
    title_ratios: tuple[float, float] = (0.35, 0.6)
    helping_weight: float = 0.25
    thin_reliability: float = 0.4
    broad_interactions: float = 0.15
    fine_odds: tuple[float, float] = (0.7, 6.0)
    neighbours: int = 10
    smoothing_steps: int = 6
    most_words: int = 3000
    dimensions: tuple[int, int] = (64, 1024)
    vector_budget: int = 8_000_000


@dataclass(frozen=True)
class InteractionSettings:
    """How interactions are embedded. These were chosen on lastfm, movies, books and baskets together.

    Attributes:
        neighbours: The nearest items by corrected cosine that are kept for each.
        svd_dimensions: Columns of the truncated SVD.
        svd_passes: Rounds of subspace iteration.
        item_damping: Before the SVD, each column is divided by this power of its sum, so that hits do not rule it.
        user_damping: The same for each row.
        cosine_weight: Against 1 for the SVD, when choosing the links to diffuse over.
        diffusion_links: Those links, for each item.
        diffusion_steps: The length of the walk.
        laziness: The weight of staying put at a step.
        diffusion_dimensions: The least and the most columns of noise that are diffused.
        vector_budget: A large catalogue gets as many of them as fit in this many numbers.
        half_mass_users: An item with this many users has half the squared mass of a best seller.
    """

    neighbours: int = 40
    svd_dimensions: int = 48
    svd_passes: int = 3
    item_damping: float = 0.22
    user_damping: float = 0.3
    cosine_weight: float = 6.0
    diffusion_links: int = 10
    diffusion_steps: int = 6
    laziness: float = 0.3
    diffusion_dimensions: tuple[int, int] = (64, 272)
    vector_budget: int = 64_000_000
    half_mass_users: int = 20


FEATURES = FeatureSettings()
INTERACTIONS = InteractionSettings()
