"""Base recommenders, category-aware re-ranking, and the reason for each item."""
