"""Receiving a job: from the request's body to files on disk and a row in the store."""

import asyncio
import contextlib
import hashlib
import os
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path

from fastapi import Request
from python_multipart.multipart import parse_options_header

from arrowlp_core.formats.packing import START_BYTES, ZIP_START, packing_of
from arrowlp_service.contract.api_errors import ApiError, past_job_time, past_limit
from arrowlp_service.contract.schemas import Job
from arrowlp_service.contract.submissions import JSON_FILE, Intake, Rerun, check_submission, parse
from arrowlp_service.service import Service
from arrowlp_service.settings import Settings
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs, require_room
from arrowlp_service.storage.store import sync
from arrowlp_service.submission.reruns import derive
from arrowlp_service.submission.uploads import Upload

BATCH_BYTES = 1 << 20
SMALL_JSON_BYTES = 64 << 10
RERUN_BYTES = 256 << 10
SILENCE_SECONDS, MEASURING_SECONDS = 120, 60

Receive = Callable[[AsyncIterator[bytes], Path], Awaitable[Intake]]
"""Fills a new job's folder from a request's body."""


async def accept(service: Service, request: Request, owner: str, key: str | None) -> Job:
    settings = service.settings
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    is_json = kind.lower() == b"application/json"
    if not is_json and (kind.lower() != b"multipart/form-data" or not parameters.get(b"boundary")):
        raise ApiError(415, "send multipart/form-data with a boundary, or application/json")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise ApiError(415, "the body may have no Content-Encoding. Send a packed file as a part of a form instead")
    limit = "max_json" if is_json and settings.max_json <= settings.max_upload else "max_upload"
    most = getattr(settings, limit)

    async def receive(body: AsyncIterator[bytes], folder: Path) -> Intake:
        if is_json:
            return await _receive_json(service, body, folder)
        intake = await _receive_form(Upload(folder, parameters[b"boundary"], settings), body)
        await _require_unpackable(service, [folder / name for name in intake.source.files.values()])
        return intake

    too_large = past_limit(413, "the body is too large", limit, most, "bytes")
    return await _admit(service, request, owner, key, receive, most, too_large)


async def accept_rerun(service: Service, request: Request, parent: Job, key: str | None) -> Job:
    async def receive(body: AsyncIterator[bytes], folder: Path) -> Intake:
        text = b"".join([batch async for batch in body])
        rerun = parse(Rerun, text.strip() or b"{}", service.settings.max_json_depth)
        return await derive(service.jobs, parent, rerun, folder)

    too_large = ApiError(413, f"the body may have {RERUN_BYTES:,} bytes at most. For more changes, submit the model")
    return await _admit(service, request, parent.owner, key, receive, RERUN_BYTES, too_large)


async def _admit(
    service: Service, request: Request, owner: str, key: str | None, receive: Receive, most: int, too_large: ApiError
) -> Job:
    jobs, settings, repeated = service.jobs, service.settings, service.jobs.knows_key(owner, key)
    if service.scheduler.draining:
        raise ApiError(503, "the service is shutting down", headers={"Retry-After": "5"})
    if not repeated:
        require_room(jobs.count("queued", owner), settings.max_queued)
    with service.room.claim(owner, exempt=repeated) as require_disk:

        def require_size(size: int, written: int) -> None:
            if size > most:
                raise too_large
            require_disk(size, written)

        require_size(stated := max(1, int(request.headers.get("content-length", 0))), 0)
        folder = await asyncio.to_thread(jobs.store.new_job_folder)
        try:
            intake = await receive(_batches(request, stated, require_size), folder)
            _check(intake, settings)
            if intake.options.warm_start is not None and not jobs.knows_key(owner, key):
                await _keep_warm_start(jobs, owner, intake.options.warm_start, folder)
            await asyncio.to_thread(sync, folder, folder.parent)
            job = await jobs.add(folder.name, owner, intake, key, settings.max_queued)
        except Exception:  # not on cancellation, when the row may be written yet: the next start removes strays
            await jobs.remove_files(folder.name)
            raise
    if job.id != folder.name:
        await jobs.remove_files(folder.name)
    service.scheduler.wake()
    return job


def _check(intake: Intake, settings: Settings) -> None:
    if (intake.options.time_limit or 0) > settings.max_job_time:
        raise past_job_time(settings.max_job_time)
    if intake.options.warm_start is not None and intake.source.has_result:
        raise ApiError(422, "give either a result as warm_start or a job's id as options.warm_start")


async def _keep_warm_start(jobs: Jobs, owner: str, earlier_id: str, folder: Path) -> None:
    """In the new job's folder, so that the earlier job may be deleted before this one runs."""
    tried = None
    while True:
        try:
            solution = jobs.get(owner, earlier_id).solution
        except ApiError:
            raise ApiError(422, "options.warm_start: you have no job with this id") from None
        if solution is None or solution.gap is None or solution.number == tried:
            raise ApiError(409, "options.warm_start: that job has no solution to start from")
        pair = folders.solution_file(jobs.store.job_folder(earlier_id), tried := solution.number)
        with contextlib.suppress(FileNotFoundError):  # a better one has just taken its place
            return await asyncio.to_thread(folders.share, pair, folders.warm_start_file(folder))


async def _batches(request: Request, stated: int, require_size: Callable[[int, int], None]) -> AsyncIterator[bytes]:
    received, batch, stream = 0, bytearray(), request.stream()
    while True:
        try:
            async with asyncio.timeout(SILENCE_SECONDS):
                chunk = await anext(stream, b"")
        except TimeoutError:
            raise ApiError(408, f"nothing of the body came for {SILENCE_SECONDS} seconds") from None
        received += len(chunk)
        batch += chunk
        if len(batch) >= BATCH_BYTES or not chunk:
            require_size(max(stated, received), received - len(batch))
            yield bytes(batch)
            batch.clear()
        if not chunk:
            return


async def _receive_form(upload: Upload, body: AsyncIterator[bytes]) -> Intake:
    with contextlib.closing(upload):
        async for batch in body:
            await asyncio.to_thread(upload.write, batch)
        return await asyncio.to_thread(upload.finish)


async def _require_unpackable(service: Service, paths: list[Path]) -> None:
    """What takes too long to measure is left to the reader, which fails the job at the same limit."""
    limit = left = service.settings.max_unpacked
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(MEASURING_SECONDS):
            for path in paths:
                with path.open("rb") as file:
                    start = os.pread(file.fileno(), START_BYTES, 0)
                    if packing_of(start) or start.startswith(ZIP_START):
                        left -= (await service.file_tasks.run(file, "measure", str(left)))["bytes"]
                    else:
                        left -= path.stat().st_size
                if left < 0:
                    raise past_limit(413, "the files unpack to too much", "max_unpacked", limit, "bytes")


async def _receive_json(service: Service, body: AsyncIterator[bytes], folder: Path) -> Intake:
    path, sha, size, text = folder / JSON_FILE, hashlib.sha256(), 0, b""
    async for batch in body:
        await asyncio.to_thread(_append, path, batch)
        sha.update(batch)
        size, text = size + len(batch), batch
    depth = service.settings.max_json_depth
    if size <= SMALL_JSON_BYTES:  # less than a batch
        intake = check_submission(text, depth)
    else:
        with path.open("rb") as written:
            intake = Intake.model_validate_json((await service.file_tasks.run(written, "check", str(depth)))["intake"])
    await asyncio.to_thread(sync, path)
    intake.fingerprint = sha.hexdigest()
    return intake


def _append(path: Path, batch: bytes) -> None:
    with path.open("ab") as file:
        file.write(batch)
