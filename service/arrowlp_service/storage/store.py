"""The data folder: one SQLite database, and a folder for each job.

One thread writes, and syncs each transaction. The event loop reads through a connection of its own, which in WAL
mode never waits for that thread.
"""

import asyncio
import contextlib
import errno
import fcntl
import os
import re
import secrets
import shutil
import sqlite3
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from arrowlp_core.errors import InputError
from arrowlp_service.storage import spare

T = TypeVar("T")

DATABASE = "jobs.sqlite"
APPLICATION_ID = int.from_bytes(b"arlp")
RESERVE_BYTES = 4 << 20
CACHE_KIBIBYTES = 512  # of each connection; the system caches the file too

# Script n leads from format n to format n + 1. Append; never edit one that has been released.
MIGRATIONS = (
    """
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        owner TEXT NOT NULL,
        folded_name TEXT NOT NULL,
        state TEXT NOT NULL,
        ended REAL,
        idempotency_key TEXT,
        fingerprint TEXT NOT NULL,
        source TEXT NOT NULL,
        job TEXT NOT NULL,
        UNIQUE (owner, idempotency_key)
    );
    CREATE INDEX jobs_by_owner ON jobs (owner, number, state, folded_name);
    CREATE INDEX jobs_by_state ON jobs (state, owner, number);
    CREATE INDEX jobs_by_end ON jobs (ended);
    CREATE TABLE events (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        id INTEGER NOT NULL,
        kind TEXT NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (job, id)
    ) WITHOUT ROWID;
    """,
    # What each job takes of its owner's quota. Jobs that share an upload pay for its model once.
    """
    ALTER TABLE jobs ADD COLUMN upload TEXT;
    ALTER TABLE jobs ADD COLUMN model_bytes INTEGER;
    ALTER TABLE jobs ADD COLUMN result_bytes INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE jobs ADD COLUMN event_bytes INTEGER NOT NULL DEFAULT 0;
    UPDATE jobs SET upload = id, event_bytes = (SELECT total(length(data)) FROM events WHERE events.job = jobs.id);
    CREATE INDEX jobs_by_upload ON jobs (owner, upload, model_bytes, result_bytes, event_bytes);
    CREATE TABLE spare (filling BLOB);
    """,
)


class Store:
    def __init__(self, folder: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
        self.folder = folder.absolute()
        self._jobs, self.reserve = self.folder / "jobs", self.folder / "reserve"
        with contextlib.ExitStack() as opened:
            try:
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._lock(opened)
                if shutil.disk_usage(self.folder).free < RESERVE_BYTES:  # even to open the database takes room
                    self.reserve.unlink(missing_ok=True)
                self._writer = opened.enter_context(contextlib.closing(self._connect()))
                self._migrate(migrations)
                spare.set_aside(self._writer, self.folder)
                self._reader = opened.enter_context(contextlib.closing(self._connect()))
                self._jobs.mkdir(mode=0o700, exist_ok=True)
                sync(self.folder)
                self._remove_strays()
            except (OSError, sqlite3.Error) as error:
                reason = getattr(error, "strerror", None) or error
                raise InputError(f"cannot use {folder} as the data folder: {reason}") from None
            self._thread = opened.enter_context(ThreadPoolExecutor(1, "store"))
            self.close = opened.pop_all().close

    def job_folder(self, job_id: str) -> Path:
        return self._jobs / job_id

    def new_job_folder(self) -> Path:
        """Its name is the job's id. The reserve comes first, so that new jobs cannot starve accepted ones of space."""
        try:
            with contextlib.suppress(FileExistsError), self.reserve.open("xb") as file:
                file.write(os.urandom(RESERVE_BYTES))
        except OSError:
            self.reserve.unlink(missing_ok=True)
            raise
        folder = self._jobs / secrets.token_hex(12)
        folder.mkdir()
        return folder

    def is_cramped(self) -> bool:
        """Whether the disk is full, and the database has used up half of its spare room."""
        if shutil.disk_usage(self.folder).free >= spare.SPARE_BYTES:
            return False
        return spare.spare_bytes(self._reader) < spare.SPARE_BYTES / 2

    def read(self, query: str, *values: object) -> list[Any]:
        return self._reader.execute(query, values).fetchall()

    async def write(self, change: Callable[[sqlite3.Connection], T], *, use_reserve: bool = True) -> T:
        """Run `change` as one transaction, which is on disk when this returns."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._transact, change, use_reserve)

    def _transact(self, change: Callable[[sqlite3.Connection], T], use_reserve: bool) -> T:
        remedies = [lambda: spare.empty_log(self._writer), lambda: self.reserve.unlink(missing_ok=True)]
        while True:
            try:
                with self._writer:
                    self._writer.execute("BEGIN IMMEDIATE")
                    outcome = change(self._writer)
                break
            except sqlite3.Error as error:
                if not (use_reserve and remedies and is_disk_full(error)):
                    raise
                remedies.pop(0)()
        if spare.spare_bytes(self._writer) < 0.75 * spare.SPARE_BYTES:
            spare.set_aside(self._writer, self.folder)
        return outcome

    def _lock(self, opened: contextlib.ExitStack) -> None:
        lock = opened.enter_context((self.folder / "lock").open("ab"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another service is using {self.folder}. Stop it, or choose another --data-dir") from None

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.folder / DATABASE, isolation_level=None, check_same_thread=False)
        connection.executescript("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA wal_autocheckpoint = 400")
        connection.execute(f"PRAGMA cache_size = -{CACHE_KIBIBYTES}")
        return connection

    def _migrate(self, migrations: Sequence[str]) -> None:
        version, application, tables = self._writer.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        ).fetchone()
        if tables and application != APPLICATION_ID:
            raise InputError(f"{self.folder / DATABASE} is not a store of arrowlp. Choose another --data-dir")
        if version > len(migrations):
            raise InputError(
                f"the store in {self.folder} has format {version}, but this arrowlp knows formats up to "
                f"{len(migrations)}. Upgrade arrowlp"
            )
        if version == 0 and any(self._jobs.glob("*")):
            raise InputError(f"{self._jobs} is not empty, but {DATABASE} is gone. Restore it, or move that folder away")
        self._writer.execute("PRAGMA journal_mode = WAL")
        for reached, script in enumerate(migrations[version:], start=version + 1):
            stamp = f"PRAGMA user_version = {reached}; PRAGMA application_id = {APPLICATION_ID}"
            self._writer.executescript(f"BEGIN IMMEDIATE; {script}; {stamp}; COMMIT")

    def _remove_strays(self) -> None:
        """What a crash left of uploads that were never accepted, and of jobs that were being deleted."""
        known = {job_id for (job_id,) in self.read("SELECT id FROM jobs")}
        for folder in self._jobs.iterdir():
            if folder.name not in known and re.fullmatch(r"[0-9a-f]{24}", folder.name):
                shutil.rmtree(folder, ignore_errors=True)


def sync(*paths: Path) -> None:
    """Flush files, or folders' entries, to the disk."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


# SQLite says FULL only of a full disk. A full quota is a failed write to it.
_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE, sqlite3.SQLITE_IOERR_WRITE)


def is_disk_full(error: BaseException | None) -> bool:
    """Also where another error was raised in its place."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        if getattr(error, "sqlite_errorcode", None) in _NO_ROOM:
            return True
        error = error.__context__
    return False
