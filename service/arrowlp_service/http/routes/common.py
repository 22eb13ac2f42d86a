"""What several routes take and declare."""

from http import HTTPStatus
from typing import Annotated, Any

from fastapi import Depends, Path, Request

from arrowlp_service.contract.schemas import Job
from arrowlp_service.http.access import Owner
from arrowlp_service.http.errors import PROBLEM_TYPE
from arrowlp_service.service import Service


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _own_job(service: TheService, owner: Owner, job_id: Annotated[str, Path(alias="id")]) -> Job:
    return service.jobs.get(owner, job_id)


OwnJob = Annotated[Job, Depends(_own_job)]


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {PROBLEM_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}
