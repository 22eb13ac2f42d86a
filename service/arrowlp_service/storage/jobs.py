"""The jobs and their events in the store. A change and its events are one transaction."""

import asyncio
import logging
import shutil
import sqlite3
import weakref
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import get_args

from arrowlp_service.contract.api_errors import ApiError, no_such_job, past_limit
from arrowlp_service.contract.schemas import Job, State
from arrowlp_service.contract.submissions import Intake, Source
from arrowlp_service.storage import folders
from arrowlp_service.storage.lifecycle import Change
from arrowlp_service.storage.store import Store, is_disk_full

log = logging.getLogger(__name__)


class Jobs:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.listeners: list[Callable[[Change], object]] = []
        """Called on the event loop after each change is on disk."""
        self._signals: weakref.WeakValueDictionary[str, asyncio.Event] = weakref.WeakValueDictionary()

    def get(self, owner: str, job_id: str) -> Job:
        for (text,) in self.store.read("SELECT job FROM jobs WHERE id = ? AND owner = ?", job_id, owner):
            return Job.model_validate_json(text)
        raise no_such_job()

    def page(self, owner: str, states: Sequence[State], name: str, limit: int, offset: int) -> tuple[list[str], int]:
        """The page and the total. As JSON: to parse a thousand jobs only to print them would hold up other requests."""
        chosen = f"FROM jobs WHERE owner = ? AND +state IN ({', '.join('?' * len(states))}) AND instr(folded_name, ?)"
        values = (owner, *states, name.casefold())
        rows = self.store.read(f"SELECT job {chosen} ORDER BY number DESC LIMIT ? OFFSET ?", *values, limit, offset)
        return [text for (text,) in rows], self.store.read(f"SELECT count(*) {chosen}", *values)[0][0]

    def names_beginning(self, owner: str, start: str) -> set[str]:
        """Folded."""
        query = "SELECT folded_name FROM jobs WHERE owner = ? AND instr(folded_name, ?) = 1"
        return {name for (name,) in self.store.read(query, owner, start.casefold())}

    def count(self, state: State, owner: str | None = None) -> int:
        query = "SELECT count(*) FROM jobs WHERE state = ?"
        rows = (
            self.store.read(query, state) if owner is None else self.store.read(f"{query} AND owner = ?", state, owner)
        )
        return int(rows[0][0])

    def counts(self, owner: str | None = None) -> dict[State, int]:
        return {state: self.count(state, owner) for state in get_args(State)}

    def running(self) -> list[Job]:
        """Of all owners."""
        rows = self.store.read("SELECT job FROM jobs WHERE state = 'running'")
        return [Job.model_validate_json(text) for (text,) in rows]

    def heads_of_queues(self, taken: Sequence[str]) -> list[tuple[str, str]]:
        """The owner and id of each owner's oldest queued job, oldest first."""
        query = f"""SELECT owner, id, min(number) FROM jobs WHERE state = 'queued'
                    AND id NOT IN ({", ".join("?" * len(taken))}) GROUP BY owner ORDER BY 3"""
        return [(owner, job_id) for owner, job_id, _ in self.store.read(query, *taken)]

    def ended_before(self, timestamp: float) -> list[str]:
        return [job_id for (job_id,) in self.store.read("SELECT id FROM jobs WHERE ended < ?", timestamp)]

    def stored_bytes(self, owner: str) -> int:
        query = """SELECT total(bytes) FROM (SELECT max(model_bytes) + total(result_bytes + event_bytes) AS bytes
                   FROM jobs WHERE owner = ? GROUP BY upload)"""
        return int(self.store.read(query, owner)[0][0])

    async def measure_older_jobs(self) -> None:
        """Those of an earlier release, which may have had no quotas. Their records gain the newer fields too."""

        def measure(database: sqlite3.Connection) -> None:
            query = """SELECT id FROM jobs WHERE model_bytes IS NULL OR NOT instr(job, '"repair":')"""
            for (job_id,) in database.execute(query).fetchall():
                (text,) = database.execute("SELECT job FROM jobs WHERE id = ?", (job_id,)).fetchone()
                change = self._save(database, Change(Job.model_validate_json(text)))
                self._measure(database, change.job)

        await self.store.write(measure)

    def knows_key(self, owner: str, key: str | None) -> bool:
        return bool(self.store.read("SELECT 1 FROM jobs WHERE owner = ? AND idempotency_key = ?", owner, key))

    def source(self, job_id: str) -> Source | None:
        rows = self.store.read("SELECT source FROM jobs WHERE id = ?", job_id)
        return Source.model_validate_json(rows[0][0]) if rows else None

    def events(self, job_id: str, after: int, limit: int) -> list[tuple[int, str, str]]:
        query = "SELECT id, kind, data FROM events WHERE job = ? AND id > ? ORDER BY id LIMIT ?"
        return self.store.read(query, job_id, after, limit)

    def is_live(self, job_id: str) -> bool:
        return bool(self.store.read("SELECT 1 FROM jobs WHERE id = ? AND ended IS NULL", job_id))

    def next_change(self, job_id: str) -> asyncio.Event:
        """Set when the job next changes. Take it before reading, so that no change falls between."""
        return self._signals.setdefault(job_id, asyncio.Event())

    def wake_readers(self, *job_ids: str) -> None:
        """Those of all jobs, if none is named."""
        for job_id in job_ids or list(self._signals):
            if signal := self._signals.pop(job_id, None):
                signal.set()

    async def add(self, job_id: str, owner: str, intake: Intake, key: str | None, max_queued: int) -> Job:
        """The new job, or the one that an earlier request with this key made."""

        def insert(database: sqlite3.Connection) -> Change:
            query = "SELECT fingerprint, job FROM jobs WHERE owner = ? AND idempotency_key = ?"
            for fingerprint, text in database.execute(query, (owner, key)).fetchall():
                if fingerprint != intake.fingerprint:
                    raise ApiError(409, "this Idempotency-Key was used for another model or other options")
                return Change(Job.model_validate_json(text))
            query = "SELECT count(*) FROM jobs WHERE state = 'queued' AND owner = ?"
            require_room(database.execute(query, (owner,)).fetchone()[0], max_queued)
            asked = {field: value for field, value in intake if field in Job.model_fields}
            job = Job(id=job_id, owner=owner, created_at=datetime.now(UTC), **asked)
            source, upload = intake.source.model_dump_json(), intake.source.upload or job_id
            database.execute(
                """INSERT INTO jobs (id, owner, folded_name, idempotency_key, fingerprint, source, upload, state, job)
                   VALUES (?, ?, ?, ?, ?, ?, ?, 'queued', '')""",
                (job_id, owner, job.name.casefold(), key, intake.fingerprint, source, upload),
            )
            change = Change(job)
            change.announce_state()
            return self._save(database, change)

        return self._publish(await self.store.write(insert, use_reserve=False))

    async def change(self, job_id: str, edit: Callable[[Change], object]) -> Job | None:
        """None if the job has been deleted."""

        def update(database: sqlite3.Connection) -> Change | None:
            for (text,) in database.execute("SELECT job FROM jobs WHERE id = ?", (job_id,)).fetchall():
                change = Change(Job.model_validate_json(text))
                edit(change)
                return self._save(database, change)
            return None

        change = await self.store.write(update)
        return self._publish(change) if change else None

    async def remove(self, job_id: str) -> None:
        def delete(database: sqlite3.Connection) -> None:
            database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

        try:
            await self.store.write(delete)
        except sqlite3.Error as error:
            if not is_disk_full(error):
                raise
            await self.remove_files(job_id)  # the only way left to make room
            await self.store.write(delete)
        self.wake_readers(job_id)
        await self.remove_files(job_id)

    async def remove_files(self, job_id: str) -> None:
        await asyncio.to_thread(shutil.rmtree, self.store.job_folder(job_id), ignore_errors=True)

    def _save(self, database: sqlite3.Connection, change: Change) -> Change:
        job, added = change.job, sum(len(data) for _, _, data in change.events)
        ended = job.ended_at.timestamp() if job.ended_at else None
        database.execute(
            "UPDATE jobs SET state = ?, ended = ?, job = ?, event_bytes = event_bytes + ? WHERE id = ?",
            (job.state, ended, job.model_dump_json(), added, job.id),
        )
        database.executemany("INSERT INTO events VALUES (?, ?, ?, ?)", [(job.id, *event) for event in change.events])
        if any(kind != "round" for _, kind, _ in change.events):
            self._measure(database, job)
        return change

    def _measure(self, database: sqlite3.Connection, job: Job) -> None:
        (source,) = database.execute("SELECT source FROM jobs WHERE id = ?", (job.id,)).fetchone()
        sizes = folders.lasting_sizes(self.store.job_folder(job.id), job.solution.number if job.solution else 0)
        model = sum(sizes.pop(name, 0) for name in Source.model_validate_json(source).model_files)
        query = "UPDATE jobs SET model_bytes = ?, result_bytes = ? WHERE id = ?"
        database.execute(query, (model, sum(sizes.values()), job.id))

    def _publish(self, change: Change) -> Job:
        job = change.job
        self.wake_readers(job.id)
        for listener in self.listeners:
            listener(change)
        for _, kind, data in change.events:
            if kind == "fault":
                log.warning("job %s: %a", job.id, data)
            elif kind == "end":
                log.info("job %s of %s: %s, %a", job.id, job.owner, job.state, job.status or job.error)
        return job


def require_room(queued: int, max_queued: int) -> None:
    if queued >= max_queued:
        raise past_limit(429, "too many of your jobs are queued", "max_queued", max_queued, "jobs")
