"""Sparse matrices as the compiled kernels take them, and the search for nearest neighbours."""
