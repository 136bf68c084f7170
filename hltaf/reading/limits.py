"""How much is read before a file is refused. docs/data.md states these."""

from hltaf.errors import HltafError

GIGABYTE = 1024**3  # bytes
# These lie far beyond an ordinary export. They make a wrong file fail with a message before it fills the memory.
MOST_FILE_BYTES = 2 * GIGABYTE  # also the app's upload limit, in .streamlit/config.toml
MOST_UNPACKED_BYTES = 2 * GIGABYTE
MOST_PARSED_BYTES = GIGABYTE // 2  # JSON and workbooks become Python objects many times their size
MOST_CELLS = 30_000_000  # of a sheet
MOST_ROWS = 200_000_000
MOST_QUERY_SECONDS = 120  # for one table of a database
MOST_COLUMNS = 20_000
MOST_CELL_CHARACTERS = 100_000
MOST_LINE_BYTES = 4 * 1024**2


def check_size(name: str, size: int, limit: int, what: str = "is") -> None:
    """Refuse a file whose size is past a limit."""
    if size > limit:
        raise HltafError(
            f"{name} {what} more than the limit of {limit / GIGABYTE:g} GB. "
            "Export only the user, item and date columns, or a shorter period, as CSV."
        )


def check_columns(name: str, count: int) -> None:
    """Refuse a table with too many columns."""
    if count > MOST_COLUMNS:
        raise HltafError(
            f"{name} has {count:,} columns; the limit is {MOST_COLUMNS:,}. Export it with a row for each user and item."
        )


def cell_too_long(name: str) -> HltafError:
    """Return the error for a cell or a line that is past its limit."""
    return HltafError(
        f"{name} has a cell or line that is too long: the limits are {MOST_CELL_CHARACTERS:,} characters in a cell "
        f"and {MOST_LINE_BYTES // 1024**2} MB in a line. Remove the long text, or close the quote that was left open."
    )
