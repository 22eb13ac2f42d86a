"""One try at a job, as the service sees it: hand it to a runner, and record what comes back."""

import asyncio
import functools
import logging
import math
import sqlite3
from collections.abc import Callable
from typing import Literal

from arrowlp_core.results.result import PROVEN
from arrowlp_service.contract.api_errors import past_job_memory, past_job_time, past_quota
from arrowlp_service.contract.schemas import AppliedChange, Job, ModelSize, Repair, Solution, Structure
from arrowlp_service.contract.submissions import Source
from arrowlp_service.processes.children import Child, Message
from arrowlp_service.processes.job_spec import JobSpec
from arrowlp_service.scheduling.memory import JobMemory
from arrowlp_service.settings import Settings
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs
from arrowlp_service.storage.lifecycle import MOST_SERVICE_CRASHES, Change

log = logging.getLogger(__name__)

Halt = Literal["cancel", "pause", "time", "memory", "ray"]
# A reader cannot be interrupted, and has nothing to keep. A solve has a pair to recover and to write.
READING_GRACE_SECONDS = 1.0
SOLVING_GRACE_SECONDS = 60.0
PAUSING_GRACE_SECONDS = 10.0
STORE_RETRY_SECONDS = 1.0
MEMORY_POLL_SECONDS = 0.1
DISK_FULL = (
    "the service's disk is full, so a solution could not be kept. The job ends once there is room, or is cancelled"
)


class Attempt:
    def __init__(self, jobs: Jobs, settings: Settings, owner: str, job_id: str, runner: Child) -> None:
        self.owner, self.job_id, self.runner = owner, job_id, runner
        self._jobs, self._settings, self._folder = jobs, settings, jobs.store.job_folder(job_id)
        self._halted: Halt | None = None
        self._solving, self._news = False, asyncio.Event()
        self._memory = JobMemory(runner.process.pid)
        self._timers: list[asyncio.TimerHandle] = []

    def halt(self, reason: Halt) -> None:
        """Ask the runner to stop, and kill it if it does not."""
        self._halted = self._halted or reason
        self._news.set()
        if reason in ("cancel", "pause"):
            self.runner.send({"pause": self._halted == "pause"})
        elif reason in ("ray", "memory"):
            self.runner.kill()
        grace = PAUSING_GRACE_SECONDS if reason == "pause" else SOLVING_GRACE_SECONDS
        self._later(grace if self._solving else READING_GRACE_SECONDS, self.runner.kill)

    def note_beat(self) -> None:
        """Ray has been found well."""
        self._news.set()

    async def run(self, cpus: int) -> None:
        watching = asyncio.create_task(self._watch_memory())
        try:
            await self._run(cpus)
        except Exception:  # no one job may end the service
            log.exception("job %s", self.job_id)
            self.runner.kill()
            await self._record(lambda change: change.fail("the service failed on this job. Its log says why"))
        finally:
            watching.cancel()
            for timer in self._timers:
                timer.cancel()

    async def _run(self, cpus: int) -> None:
        job = await self._record(Change.start)
        source = self._jobs.source(self.job_id)
        if job is None or source is None or job.state != "running":
            return
        if self._halted:
            await self._record(self._put_back)
            return
        # Queued jobs with small models and large solutions would otherwise get round the quota.
        quota = self._settings.max_stored
        if quota and job.attempts == 1 and (stored := self._jobs.stored_bytes(self.owner)) > quota:
            await self._record(lambda change: change.fail(past_quota(stored, 0, quota).detail))
            return
        self.runner.send({"spec": self._order(job, source, cpus).model_dump_json()})
        self._later(self._settings.max_job_time, lambda: self.halt("time"))
        if (reason := await self._follow()) is not None:
            reason = self._memory.explained(reason)
            await self._hear_from_ray()
            await self._record(lambda change: self._lose(change, reason))
        if self._jobs.source(self.job_id) is None:
            await self._jobs.remove_files(self.job_id)  # what the runner wrote while the job was being deleted

    async def _watch_memory(self) -> None:
        limit = self._settings.max_job_memory or math.inf
        while self._memory.measure() <= limit:
            await asyncio.sleep(MEMORY_POLL_SECONDS)
        self.halt("memory")

    def _order(self, job: Job, source: Source, cpus: int) -> JobSpec:
        return JobSpec(
            folder=self._folder,
            source=source,
            options=job.options,
            changes=job.listed_changes(),
            repair=job.repair,
            reserve=self._jobs.store.reserve,
            workers=min(job.options.workers or cpus, cpus),
            max_unpacked=self._settings.max_unpacked,
            max_job_time=self._settings.max_job_time,
            best=job.solution,
        )

    async def _follow(self) -> str | None:
        """Record the runner's messages up to its last. If the attempt was lost, says how."""
        while received := await self.runner.receive():
            if not (messages := self._worth_recording(received)):
                continue
            self._solving = self._solving or any(message["kind"] == "model" for message in messages)
            if messages[-1].get("retire"):
                self.runner.kill()
            job = await self._record(functools.partial(self._apply_all, messages))
            if job and job.solution and job.solution.status in PROVEN:
                self._solving = False  # what is left to do is not worth a wait
            if job and job.solution and any(message["kind"] == "solution" for message in messages):
                await asyncio.to_thread(folders.prune, self._folder, job.solution.number)
            if messages[-1].get("last"):
                return messages[-1]["reason"] if messages[-1]["kind"] == "lost" else None
        return f"the process that ran the job {await self.runner.close()}"

    def _worth_recording(self, messages: list[Message]) -> list[Message]:
        """On a full disk, rounds must not take the room that the ends of jobs need."""
        for message in messages:
            if message["kind"] == "memory":
                self._memory.actor_bytes = message["bytes"]
            elif message["kind"] == "fault":
                message["message"] = self._memory.explained(message["message"])
        dropped = ("memory", "round") if self._jobs.store.is_cramped() else ("memory",)
        return [message for message in messages if message["kind"] not in dropped]

    async def _hear_from_ray(self) -> None:
        """The loss counts against the job only if Ray is well. The first beat may be older than the loss."""
        for _ in range(2):
            self._news.clear()
            if not self._halted:
                await self._news.wait()

    def _apply_all(self, messages: list[Message], change: Change) -> None:
        self._note_peak(change)
        for message in messages:
            self._apply(change, message)

    def _apply(self, change: Change, message: Message) -> None:
        match message["kind"]:
            case "model":
                change.job.model_kind = message["model_kind"]
                change.job.applied_changes = [AppliedChange(**each) for each in message["changes"]]
                change.job.repair = message["repair"] and Repair(**message["repair"])
                change.describe(ModelSize(**message["model"]), Structure(**message["structure"]), message["warnings"])
            case "warnings":
                change.warn(message["warnings"])
            case "round":
                change.add_round(message["round"])
            case "solution":
                change.add_solution(Solution(**message["solution"]))
            case "fault":
                change.add_fault(message["lost"], message["message"])
            case "disk":
                change.add_fault("disk", DISK_FULL)
            case "finished":
                change.finish(message["status"])
            case "failed":
                change.fail(message["reason"], bad_input=True)
            case "paused":
                self._put_back(change)

    def _note_peak(self, change: Change) -> None:
        self._memory.measure()
        change.job.peak_memory = max(change.job.peak_memory or 0, self._memory.peak)

    def _put_back(self, change: Change) -> None:
        """The store may have had no room to record a request to cancel."""
        change.job.cancel_requested |= self._halted == "cancel"
        change.requeue()

    def _lose(self, change: Change, reason: str) -> None:
        self._note_peak(change)
        if change.finish_if_proven():
            return
        if self._halted == "memory":
            change.fail(past_job_memory(self._memory.peak, self._settings.max_job_memory or 0).detail)
        elif self._halted == "ray":
            change.retry("service", "the service lost its Ray", MOST_SERVICE_CRASHES)
        elif self._halted == "time":
            change.job.error = past_job_time(self._settings.max_job_time).detail
            change.finish("time_limit")
        elif self._halted:
            self._put_back(change)
        else:
            change.retry("master", reason, self._settings.max_tries)

    async def _record(self, edit: Callable[[Change], object]) -> Job | None:
        """Waits for a store that cannot be written, since the job would otherwise be lost."""
        complained = False
        while True:
            try:
                return await self._jobs.change(self.job_id, edit)
            except sqlite3.OperationalError as error:
                if not complained:
                    log.error("job %s waits, because the store cannot be written: %s", self.job_id, error)
                complained = True
                await asyncio.sleep(STORE_RETRY_SECONDS)

    def _later(self, seconds: float, action: Callable[[], None]) -> None:
        self._timers.append(asyncio.get_running_loop().call_later(seconds, action))
