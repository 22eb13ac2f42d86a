"""Room that the database holds in advance, so that jobs can still be cancelled and end once the disk is full.

SQLite takes its free pages before it grows, and after a checkpoint it writes its log from the start again.
"""

import contextlib
import shutil
import sqlite3
from pathlib import Path

SPARE_BYTES = 2 << 20
"""Enough to end a few thousand jobs."""


def spare_bytes(database: sqlite3.Connection) -> int:
    query = "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    return int(database.execute(query).fetchone()[0])


def set_aside(database: sqlite3.Connection, folder: Path) -> None:
    """Grow the database and its log, by writing a row and dropping it."""
    # A log with pages that the database has no room for could never be emptied.
    if shutil.disk_usage(folder).free < 3 * SPARE_BYTES:
        return
    with contextlib.suppress(sqlite3.OperationalError), database:
        database.execute("BEGIN IMMEDIATE")
        database.execute("INSERT INTO spare VALUES (randomblob(?))", (SPARE_BYTES,))
    with contextlib.suppress(sqlite3.OperationalError):
        database.execute("DELETE FROM spare")
    empty_log(database)


def empty_log(database: sqlite3.Connection) -> None:
    with contextlib.suppress(sqlite3.OperationalError):
        database.execute("PRAGMA wal_checkpoint(RESTART)").fetchall()
