"""Keeping a Ray at hand. The API's process never loads Ray, so that nothing in Ray can block or end it."""

import asyncio
import contextlib
import logging
from collections.abc import Callable

import psutil

from arrowlp_core.errors import InputError
from arrowlp_master.cluster import Session, named_cluster
from arrowlp_service.processes.children import Child, Message
from arrowlp_service.settings import Settings

log = logging.getLogger(__name__)

START_SECONDS = 300
SILENCE_SECONDS = 60
RETRY_SECONDS = 1


async def keep_ray(settings: Settings, on_change: Callable[[Session | None], None]) -> None:
    """Runs until cancelled. Only a Ray that cannot be had the first time is an error."""
    had_ray, complaint = False, ""
    while True:
        holder = await Child.start("ray_holder", settings.address or named_cluster() or "", str(settings.workers or 0))
        try:
            beat = await _next_beat(holder, START_SECONDS)
            if "error" not in beat:
                log.info("Ray is ready, with %d CPUs", beat["cpus"])
                had_ray, complaint = True, ""
            while "error" not in beat:
                on_change(Session(**beat))
                beat = await _next_beat(holder, SILENCE_SECONDS)
            on_change(None)
        finally:
            await _close(holder)
        if not had_ray:
            raise (InputError if beat.get("bad_input") else RuntimeError)(beat["error"])
        if beat["error"] != complaint:
            complaint = beat["error"]
            log.warning("Ray is lost, and jobs wait until it is back: %s", complaint)
        await asyncio.sleep(RETRY_SECONDS)


async def _next_beat(holder: Child, patience: float) -> Message:
    try:
        async with asyncio.timeout(patience):
            messages = await holder.receive()
    except TimeoutError:
        return {"error": f"Ray did not answer for {patience} seconds"}
    return messages[-1] if messages else {"error": "the process that held Ray has ended"}


async def _close(holder: Child) -> None:
    """Also waits for a private Ray's supervisor, which clears up once its owner is gone."""
    supervisors: list[psutil.Process] = []
    with contextlib.suppress(psutil.Error):
        supervisors = psutil.Process(holder.process.pid).children() if holder.alive else []
    await holder.close()
    with contextlib.suppress(psutil.Error, TimeoutError):
        async with asyncio.timeout(10):
            while any(
                supervisor.is_running() and supervisor.status() != psutil.STATUS_ZOMBIE for supervisor in supervisors
            ):
                await asyncio.sleep(0.02)
