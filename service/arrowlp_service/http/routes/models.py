"""A job's model, handed back, so that anyone who may see a result can verify it."""

import re

from fastapi import APIRouter, Response

from arrowlp_service.contract.api_errors import ApiError, no_such_job
from arrowlp_service.contract.schemas import Part
from arrowlp_service.contract.submissions import JSON_FILE, Submission, without_mark
from arrowlp_service.http.routes.common import OwnJob, TheService, attachment, refusals, stored_model
from arrowlp_service.processes.job_spec import StoredModel

router = APIRouter(prefix="/v1/jobs/{id}", tags=["jobs"], responses=refusals(404, 422))

LARGEST_EXAMPLE_REQUEST = 1 << 20


@router.get("/files")
async def list_files(service: TheService, job: OwnJob) -> dict[str, str]:
    """The name of each part that `/model` gives."""
    return _files(stored_model(service, job))


@router.get(
    "/model",
    response_class=Response,
    responses={
        200: {"description": "The file", "content": {"application/octet-stream": {}}},
        **refusals(409, 503, 507),
    },
)
async def get_model(service: TheService, job: OwnJob, part: Part = "model") -> Response:
    """The model as it was sent, or as an example made it. A what-if's changes are in its result, and not here."""
    stored = stored_model(service, job)
    if part not in (files := _files(stored)):
        raise ApiError(409, f"the job's model has no part {part}")
    try:
        if stored.source.kind == "json" and files[part] != JSON_FILE:
            return attachment(await service.exports.example(stored, part), files[part])
        return attachment((stored.folder / stored.source.files.get(part, JSON_FILE)).open("rb"), files[part])
    except FileNotFoundError:
        raise no_such_job() from None


def _files(stored: StoredModel) -> dict[str, str]:
    if stored.source.kind == "files":
        shown = ((part, name) for part, name in stored.source.shown.items() if part != "warm_start")
        return {part: re.split(r"[/\\]", name)[-1] or part for part, name in shown}
    try:
        is_small = (path := stored.folder / JSON_FILE).stat().st_size <= LARGEST_EXAMPLE_REQUEST
        example = Submission.model_validate_json(without_mark(path.read_bytes())).example if is_small else None
    except FileNotFoundError:
        return {}
    return {"model": f"{example.name}.mps", "dec": f"{example.name}.dec"} if example else {"model": JSON_FILE}
