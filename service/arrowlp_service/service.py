"""The service's parts, and its life apart from HTTP."""

import asyncio
import logging
import sqlite3
import time

from arrowlp_core.errors import InputError
from arrowlp_service.delivery.exports import Exports
from arrowlp_service.delivery.streams import Streams
from arrowlp_service.processes.file_tasks import FileTasks
from arrowlp_service.scheduling.scheduler import Scheduler
from arrowlp_service.settings import Settings
from arrowlp_service.storage.jobs import Jobs
from arrowlp_service.storage.lifecycle import MOST_SERVICE_CRASHES, Change
from arrowlp_service.storage.room import Room
from arrowlp_service.storage.store import Store

log = logging.getLogger(__name__)

SWEEP_SECONDS = 60


class Service:
    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.jobs, self.file_tasks = settings, Jobs(store), FileTasks()
        self.room = Room(self.jobs, settings)
        self.exports = Exports(self.file_tasks)
        self.streams = Streams(self.jobs, self.exports, settings.max_streams)
        self.scheduler = Scheduler(self.jobs, settings)

    async def recover(self) -> None:
        """Queue again the jobs that were running when the last service on this store was killed."""
        try:
            await self.jobs.measure_older_jobs()
            for job in self.jobs.running():
                await self.jobs.change(job.id, _after_crash)
        except sqlite3.OperationalError as error:
            raise InputError(f"cannot write to the store in {self.settings.data_dir}: {error}") from None

    async def sweep(self) -> None:
        """Remove jobs as they pass the retention time, until cancelled."""
        retention = self.settings.retention
        while retention is not None:
            try:
                for job_id in self.jobs.ended_before(time.time() - retention):
                    await self.jobs.remove(job_id)
            except sqlite3.OperationalError as error:
                log.error("old jobs cannot be removed: %s", error)
            await asyncio.sleep(min(SWEEP_SECONDS, retention / 2))


def _after_crash(change: Change) -> None:
    if not change.finish_if_proven():
        change.retry("service", "the service was killed while the job ran", MOST_SERVICE_CRASHES)
