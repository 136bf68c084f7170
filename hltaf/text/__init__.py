"""Item names as words, in any script."""
