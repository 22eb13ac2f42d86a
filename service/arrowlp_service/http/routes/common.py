"""What several routes take and declare."""

import os
import re
from http import HTTPStatus
from typing import Annotated, Any, BinaryIO
from urllib.parse import quote

from fastapi import Depends, Path, Request, Response
from fastapi.responses import StreamingResponse

from arrowlp_service.contract.api_errors import no_such_job
from arrowlp_service.contract.schemas import Job
from arrowlp_service.delivery.exports import chunks
from arrowlp_service.http.access import Owner
from arrowlp_service.http.errors import PROBLEM_TYPE
from arrowlp_service.processes.job_spec import StoredModel
from arrowlp_service.service import Service


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _own_job(service: TheService, owner: Owner, job_id: Annotated[str, Path(alias="id")]) -> Job:
    return service.jobs.get(owner, job_id)


OwnJob = Annotated[Job, Depends(_own_job)]


def stored_model(service: Service, job: Job) -> StoredModel:
    if (source := service.jobs.source(job.id)) is None:
        raise no_such_job()
    folder, most = service.jobs.store.job_folder(job.id), service.settings.max_unpacked
    return StoredModel(folder=folder, source=source, options=job.options, max_unpacked=most)


def attachment(file: BinaryIO, name: str, media_type: str = "application/octet-stream") -> Response:
    """`name` may be a client's, and so stays out of the header's syntax."""
    size, plain = file.seek(0, os.SEEK_END), re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    file.seek(0)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    headers = {
        "Content-Length": str(size),
        "Content-Disposition": f'attachment; filename="{plain}"{exact}',
        "X-Content-Type-Options": "nosniff",
    }
    return StreamingResponse(chunks(file), media_type=media_type, headers=headers)


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {PROBLEM_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}
