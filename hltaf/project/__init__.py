"""A project and its `.hltaf` file."""
