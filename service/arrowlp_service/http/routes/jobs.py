"""Submitting, listing, cancelling and deleting jobs."""

from typing import Annotated, Any, get_args

import orjson
from fastapi import APIRouter, Header, Query, Request, Response

from arrowlp_service.contract.api_errors import no_such_job
from arrowlp_service.contract.schemas import Job, JobPage, State
from arrowlp_service.contract.submissions import NAME_LENGTH
from arrowlp_service.http.access import Owner
from arrowlp_service.http.routes.common import OwnJob, TheService, refusals
from arrowlp_service.storage.lifecycle import Change
from arrowlp_service.submission.intake import accept, accept_rerun

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=refusals(422))
Key = Annotated[str, Header(alias="Idempotency-Key", max_length=255)]


def _file(description: str) -> dict[str, str]:
    return {"type": "string", "format": "binary", "description": description}


_FORM = {
    "type": "object",
    "required": ["model"],
    "additionalProperties": False,
    "properties": {
        "model": _file("MPS, LP, an SMPS core file, a PyPSA .nc or a .zip. Any file may be in gzip, bzip2 or xz"),
        "dec": _file("The model's blocks"),
        "time": _file("Of an SMPS model"),
        "stoch": _file("Of an SMPS model"),
        "warm_start": _file("A .json result to start from"),
        "options": {"type": "string", "description": "JobOptions as JSON", "examples": ['{"gap": 1e-4}']},
        "name": {"type": "string", "description": "By default the model's file name", "examples": [""]},
    },
}
_BODY: dict[str, Any] = {
    "required": True,
    "content": {
        "multipart/form-data": {"schema": _FORM},
        "application/json": {
            "schema": {"$ref": "#/components/schemas/Submission"},
            "example": {"example": {"name": "capacity"}, "options": {"gap": 1e-4}},
        },
    },
}
_RERUN = {
    "schema": {"$ref": "#/components/schemas/Rerun"},
    "example": {"changes": {"row_upper": {"co2_cap": 5000}}, "options": {"gap": 1e-4}},
}


@router.post(
    "",
    status_code=202,
    responses=refusals(400, 408, 409, 413, 415, 429, 503, 507),
    openapi_extra={"requestBody": _BODY},
)
async def submit_job(request: Request, response: Response, service: TheService, owner: Owner, key: Key = "") -> Job:
    """The job is on disk when this answers. A request that repeats an `Idempotency-Key` gets the first one's job."""
    job = await accept(service, request, owner, key or None)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return job


@router.post(
    "/{id}/rerun",
    status_code=202,
    responses=refusals(400, 404, 408, 409, 413, 429, 503, 507),
    openapi_extra={"requestBody": {"content": {"application/json": _RERUN}}},
)
async def rerun_job(request: Request, response: Response, service: TheService, parent: OwnJob, key: Key = "") -> Job:
    """A new job on this one's stored model, from its solution: with other options, or other costs and bounds."""
    job = await accept_rerun(service, request, parent, key or None)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return job


@router.get("", response_model=JobPage)
async def list_jobs(
    service: TheService,
    owner: Owner,
    state: Annotated[list[State], Query(default_factory=list, max_length=20)],
    name: Annotated[str, Query(max_length=NAME_LENGTH, description="A part of the name, in any case")] = "",
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0, lt=2**53)] = 0,
) -> Response:
    jobs, total = service.jobs.page(owner, state or get_args(State), name, limit, offset)
    following = offset + limit if offset + limit < total else None
    page = {"jobs": [orjson.Fragment(job) for job in jobs], "total": total, "next_offset": following}
    return Response(orjson.dumps(page), media_type="application/json")


@router.get("/{id}", responses=refusals(404))
async def get_job(job: OwnJob) -> Job:
    return job


@router.post("/{id}/cancel", responses=refusals(404, 507))
async def cancel_job(service: TheService, job: OwnJob) -> Job:
    """Stop, and keep the best solution. A running job takes a moment to end; one that has ended stays as it is."""
    try:
        changed = await service.jobs.change(job.id, Change.request_cancel)
    finally:
        service.scheduler.cancel(job.id)  # also if the store cannot be written
    if changed is None:
        raise no_such_job()
    return changed


@router.delete("/{id}", status_code=204, responses=refusals(404, 507))
async def delete_job(service: TheService, job: OwnJob) -> None:
    """Remove the job with its model, events and solution. A running job is stopped."""
    await service.jobs.remove(job.id)
    service.scheduler.cancel(job.id)
