"""Receiving a job: from the request's body to files on disk and a row in the store."""

import asyncio
import contextlib
import hashlib
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from typing import BinaryIO

from fastapi import Request
from python_multipart.multipart import parse_options_header

from arrowlp_core.files.atomic import atomic_write
from arrowlp_service.contract.api_errors import ApiError, past_job_time, past_limit
from arrowlp_service.contract.schemas import Job
from arrowlp_service.contract.submissions import JSON_FILE, Intake, check_submission
from arrowlp_service.service import Service
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs, require_room
from arrowlp_service.storage.store import sync
from arrowlp_service.submission.uploads import Upload

BATCH_BYTES = 1 << 20
SMALL_JSON_BYTES = 64 << 10
SILENCE_SECONDS = 120


async def accept(service: Service, request: Request, owner: str, key: str | None) -> Job:
    jobs, settings = service.jobs, service.settings
    if service.scheduler.draining:
        raise ApiError(503, "the service is shutting down", headers={"Retry-After": "5"})
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    is_json = kind.lower() == b"application/json"
    if not is_json and (kind.lower() != b"multipart/form-data" or not parameters.get(b"boundary")):
        raise ApiError(415, "send multipart/form-data with a boundary, or application/json")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise ApiError(415, "the body may have no Content-Encoding. Send a gzipped file as a part of a form instead")
    if not jobs.knows_key(owner, key):
        require_room(jobs.count("queued", owner), settings.max_queued)
    limit = "max_json" if is_json and settings.max_json <= settings.max_upload else "max_upload"
    body = _batches(request, limit, getattr(settings, limit))

    folder = await asyncio.to_thread(jobs.store.new_job_folder)
    try:
        if is_json:
            intake = await _receive_json(service, body, folder)
        else:
            intake = await _receive_form(Upload(folder, parameters[b"boundary"], settings), body)
        if (intake.options.time_limit or 0) > settings.max_job_time:
            raise past_job_time(settings.max_job_time)
        if intake.options.warm_start is not None and intake.source.has_result:
            raise ApiError(422, "give either a result as warm_start or a job's id as options.warm_start")
        if intake.options.warm_start is not None and not jobs.knows_key(owner, key):
            await _copy_warm_start(jobs, owner, intake.options.warm_start, folder)
        await asyncio.to_thread(sync, folder, folder.parent)
        job = await jobs.add(folder.name, owner, intake, key, settings.max_queued)
    except Exception:  # not on cancellation, when the row may be written yet: the next start removes strays
        await jobs.remove_files(folder.name)
        raise
    if job.id != folder.name:
        await jobs.remove_files(folder.name)
    service.scheduler.wake()
    return job


async def _copy_warm_start(jobs: Jobs, owner: str, earlier_id: str, folder: Path) -> None:
    """A copy, so that the earlier job may be deleted before this one runs."""
    try:
        solution = jobs.get(owner, earlier_id).solution
    except ApiError:
        raise ApiError(422, "options.warm_start: you have no job with this id") from None
    if solution is None or solution.gap is None:
        raise ApiError(409, "options.warm_start: that job has no primal-dual pair to start from")
    path = folders.warm_start_file(folder)
    with folders.solution_file(jobs.store.job_folder(earlier_id), solution.number).open("rb") as pair:
        await asyncio.to_thread(_write_copy, pair, path)


def _write_copy(source: BinaryIO, path: Path) -> None:
    with atomic_write(path) as target:
        shutil.copyfileobj(source, target)


async def _batches(request: Request, limit: str, most: int) -> AsyncIterator[bytes]:
    too_large = past_limit(413, "the body is too large", limit, most, "bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    received, batch, stream = 0, bytearray(), request.stream()
    while True:
        try:
            async with asyncio.timeout(SILENCE_SECONDS):
                chunk = await anext(stream, b"")
        except TimeoutError:
            raise ApiError(408, f"nothing of the body came for {SILENCE_SECONDS} seconds") from None
        received += len(chunk)
        if received > most:
            raise too_large
        batch += chunk
        if len(batch) >= BATCH_BYTES or not chunk:
            yield bytes(batch)
            batch.clear()
        if not chunk:
            return


async def _receive_form(upload: Upload, body: AsyncIterator[bytes]) -> Intake:
    with contextlib.closing(upload):
        async for batch in body:
            await asyncio.to_thread(upload.write, batch)
        return await asyncio.to_thread(upload.finish)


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
