"""The rows of an SQLite file that are still in the -wal file beside it."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from hltaf.reading import limits

OPENING = b"SQLite format 3\0"


def may_lack_rows(content: bytes) -> bool:
    return content.startswith(OPENING) and content[18:19] == b"\2"


def with_its_log(path: Path, content: bytes) -> bytes:
    """Return a database with the rows of its -wal file.

    They are joined in a copy, since SQLite writes beside whatever it opens.
    """
    log = path.with_name(f"{path.name}-wal")
    if not may_lack_rows(content):
        return content
    if log.is_file() and log.stat().st_size:
        limits.check_size(log.name, len(content) + log.stat().st_size, limits.MOST_PARSED_BYTES)
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "copy")).write_bytes(content)
            Path(folder, "copy-wal").write_bytes(log.read_bytes())
            try:
                with closing(sqlite3.connect(copy)) as database:
                    database.execute("PRAGMA trusted_schema = OFF")
                    content = database.serialize()
            except sqlite3.Error:
                return content
    return content[:18] + b"\1\1" + content[20:]
