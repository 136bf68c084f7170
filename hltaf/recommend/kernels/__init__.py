"""The compiled loops behind the lists."""
