"""Giving queued jobs to runners, and keeping one runner warm for the next job."""

import asyncio
import contextlib
import logging

from arrowlp_master.cluster import Session
from arrowlp_service.processes.children import Child
from arrowlp_service.processes.compiler import compile_ahead
from arrowlp_service.scheduling.attempts import PAUSING_GRACE_SECONDS, Attempt
from arrowlp_service.scheduling.cluster import keep_ray
from arrowlp_service.scheduling.fairness import FairShare
from arrowlp_service.settings import Settings
from arrowlp_service.storage.jobs import Jobs

log = logging.getLogger(__name__)

RUNNER_START_SECONDS = 300
RETRY_SECONDS = 2


class Scheduler:
    def __init__(self, jobs: Jobs, settings: Settings) -> None:
        self._jobs, self._settings = jobs, settings
        self._fair_share = FairShare(settings.max_running, len(set(settings.tokens.values())))
        self._session: Session | None = None
        self._idle: list[Child] = []
        self._starting: asyncio.Task[None] | None = None
        self._attempts: dict[str, Attempt] = {}
        self._changed, self._none_running = asyncio.Event(), asyncio.Event()
        self._none_running.set()
        self._warm = self.draining = False

    @property
    def ready(self) -> bool:
        return self._warm and not self.draining

    def wake(self) -> None:
        self._changed.set()

    def cancel(self, job_id: str) -> None:
        if attempt := self._attempts.get(job_id):
            attempt.halt("cancel")

    async def run(self) -> None:
        """Until cancelled."""
        try:
            async with asyncio.TaskGroup() as tasks:
                if self._settings.max_running:
                    tasks.create_task(keep_ray(self._settings, self._use))
                    tasks.create_task(compile_ahead())
                while await self._changed.wait():
                    self._changed.clear()
                    if self._session and not self.draining:
                        self._dispatch(tasks, self._session)
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
        finally:
            for runner in [*self._idle, *(attempt.runner for attempt in self._attempts.values())]:
                await runner.close()

    async def drain(self) -> None:
        """Let running jobs go on for a while. Those that need longer keep their best pair and return to the queue."""
        self.draining = True
        await self._wait_for_attempts(self._settings.drain_time)
        for attempt in self._attempts.values():
            log.info("pausing job %s", attempt.job_id)
            attempt.halt("pause")
        await self._wait_for_attempts(PAUSING_GRACE_SECONDS + 2)

    async def _wait_for_attempts(self, seconds: float) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._none_running.wait(), seconds)

    def _use(self, session: Session | None) -> None:
        self._session = session
        if session is None:
            self._warm = False
            if self._starting:
                self._starting.cancel()
            for runner in self._idle:
                runner.kill()
        for attempt in self._attempts.values():
            if session is None:
                attempt.halt("ray")
            else:
                attempt.note_beat()
        self.wake()

    def _dispatch(self, tasks: asyncio.TaskGroup, session: Session) -> None:
        cpus = max(1, min(self._settings.workers or session.cpus, session.cpus))
        self._idle = [runner for runner in self._idle if runner.alive]
        while self._idle:
            heads = dict(self._jobs.heads_of_queues(list(self._attempts)))
            owner = self._fair_share.take(list(heads), [attempt.owner for attempt in self._attempts.values()])
            if owner is None:
                break
            attempt = Attempt(self._jobs, self._settings, owner, heads[owner], self._idle.pop())
            self._attempts[attempt.job_id] = attempt
            self._none_running.clear()
            tasks.create_task(self._see_through(attempt, cpus))
        starting = self._starting is not None and not self._starting.done()
        if not self._idle and not starting and len(self._attempts) < self._settings.max_running:
            self._starting = tasks.create_task(self._start_runner(session, cpus))

    async def _see_through(self, attempt: Attempt, cpus: int) -> None:
        await attempt.run(cpus)
        if attempt.runner.alive:
            self._idle.append(attempt.runner)
        else:
            await attempt.runner.close()
        del self._attempts[attempt.job_id]
        if not self._attempts:
            self._none_running.set()
        self.wake()

    async def _start_runner(self, session: Session, cpus: int) -> None:
        runner = None
        try:
            runner = await Child.start("runner", session.address, str(cpus), environment=session.environment)
            if await asyncio.wait_for(runner.receive(), RUNNER_START_SECONDS):
                self._idle.append(runner)
                self._warm = True
                return
            log.warning("a runner %s while it started", await runner.close())
        except (OSError, TimeoutError) as error:
            log.warning("a runner did not start: %s", str(error) or "it took too long")
        finally:
            if runner is not None and runner not in self._idle:
                await runner.close()
            self.wake()
        self._warm = bool(self._idle or self._attempts)
        await asyncio.sleep(RETRY_SECONDS)
        self.wake()
