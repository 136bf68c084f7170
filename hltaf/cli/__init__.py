"""The `hltaf` command. Results go to files or standard output; progress and notes go to standard error."""

from hltaf.cli.root import main

__all__ = ["main"]
