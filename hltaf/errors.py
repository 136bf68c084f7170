"""The errors that hltaf raises on purpose."""


class HltafError(ValueError):
    """Raised for a problem that the user can mend. The message names the cause and the remedy.

    Example:
        >>> try:
        ...     hltaf.load("missing.hltaf")
        ... except hltaf.HltafError as error:
        ...     print(error)
    """


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
