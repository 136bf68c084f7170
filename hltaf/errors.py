"""The errors that hltaf raises on purpose."""


class HltafError(ValueError):
    """A problem that the user can mend. The message names the cause and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
