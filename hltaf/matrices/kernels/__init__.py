"""Compiled loops over sparse rows, which the features, the learner and the recommenders share."""
