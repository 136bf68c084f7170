"""Which column plays which role. Words and platforms are data files."""
