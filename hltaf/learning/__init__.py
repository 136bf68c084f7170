"""From a binary users-by-items matrix to the arrays of a hierarchical latent tree model."""
