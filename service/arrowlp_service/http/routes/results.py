"""What a job yields: its events, its solution, and the views of both that people look at."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import StreamingResponse

from arrowlp_service.contract.api_errors import NO_NETWORK, ApiError, no_such_job
from arrowlp_service.contract.schemas import ENDED, Entries, Format, Job, Picture, Report, Search, Solution
from arrowlp_service.delivery.exports import chunks
from arrowlp_service.delivery.log import log_of
from arrowlp_service.http.routes.common import OwnJob, TheService, attachment, refusals, stored_model
from arrowlp_service.storage import folders
from arrowlp_service.storage.layouts import open_layout

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"], responses=refusals(404, 422))

MEDIA_TYPES = {"json": "application/json", "npz": "application/octet-stream", "sol": "text/plain", "csv": "text/csv"}
MEDIA_TYPES["nc"] = "application/x-netcdf"


@router.get(
    "/events",
    response_class=Response,
    responses={
        200: {"description": "The stream", "content": {"text/event-stream": {}}},
        204: {"description": "The job has ended, and the reader has had all its events"},
        **refusals(429),
    },
)
async def follow_job(
    service: TheService,
    job: OwnJob,
    vectors: Annotated[bool, Query(description="Add `columns` and `rows` to each `solution` event")] = False,
    after: Annotated[int, Header(alias="Last-Event-ID", ge=0, lt=2**53)] = 0,
) -> Response:
    """Server-sent events: `state`, `round`, `solution`, `fault`, and last `end`, after which the stream closes."""
    if job.state in ENDED and after >= job.last_event_id:
        return Response(status_code=204)
    return service.streams.respond(job.owner, job.id, min(after, job.last_event_id), vectors)


@router.get(
    "/solution",
    response_class=Response,
    responses={
        200: {"description": "The result file", "content": {media_type: {} for media_type in MEDIA_TYPES.values()}},
        **refusals(409, 503, 507),
    },
)
async def get_solution(service: TheService, job: OwnJob, format: Format = "json") -> Response:
    """The best verified solution so far, also while the job runs. `csv` is a table, `nc` a solved network."""
    solution, folder = _solution(job), service.jobs.store.job_folder(job.id)
    if not solution.exists:
        raise ApiError(409, f"the job has no solution: it stopped as {solution.status} before there was one")
    if format == "nc" and job.model_kind not in (None, "network"):
        raise ApiError(409, NO_NETWORK)
    try:
        if format == "nc":
            file = await service.exports.network(stored_model(service, job), solution.number, solution.status)
        else:
            file = await service.exports.open(folder, solution.number, solution.status, format)
    except FileNotFoundError:
        raise no_such_job() from None
    return attachment(file, f"{job.id}.{format}", MEDIA_TYPES[format])


@router.get("/values", responses=refusals(409, 503))
async def search_solution(service: TheService, job: OwnJob, query: Annotated[Search, Query()]) -> Entries:
    """The best solution's values and prices, by name."""

    def stored(one: Job) -> Path:
        return folders.solution_file(service.jobs.store.job_folder(one.id), _solution(one).number)

    other = stored(service.jobs.get(job.owner, query.other)) if query.other else None
    try:
        return await service.exports.search(stored(job), query, other)
    except FileNotFoundError:
        raise no_such_job() from None


@router.get("/log", response_class=Response, responses={200: {"description": "The log", "content": {"text/plain": {}}}})
async def get_log(
    service: TheService,
    job: OwnJob,
    last: Annotated[int | None, Query(ge=1, lt=2**53, description="Only so many of the latest events")] = None,
) -> Response:
    """What has happened so far, as lines of text. Programs should read the events instead."""
    return StreamingResponse(log_of(service.jobs, job, last), media_type="text/plain")


@router.get("/report", responses=refusals(409))
async def get_report(service: TheService, job: OwnJob) -> Report:
    """The best solution without its large vectors: linking values and prices by name, rays, and where the time went."""
    solution = _solution(job)
    path = folders.report_file(service.jobs.store.job_folder(job.id), solution.number)
    try:
        report = Report.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        raise no_such_job() from None
    report.solution = solution
    return report


@router.get("/explanation", response_model=dict[str, Any], responses=refusals(409))
async def get_explanation(service: TheService, job: OwnJob) -> Response:
    """Why the model is infeasible or unbounded: what `arrowlp explain --json` prints, and as `text` its lines."""
    try:
        file = folders.explanation_file(service.jobs.store.job_folder(job.id)).open("rb")
    except FileNotFoundError:
        if job.status in ("infeasible", "unbounded"):
            raise ApiError(409, "the job ended without an explanation. Run it again to get one") from None
        raise ApiError(409, "only a job that has ended as infeasible or unbounded has an explanation") from None
    return StreamingResponse(chunks(file), media_type="application/json")


@router.get("/picture", response_model=Picture, responses=refusals(409))
async def get_picture(service: TheService, job: OwnJob) -> Response:
    try:
        picture = folders.picture_file(service.jobs.store.job_folder(job.id)).read_bytes()
    except FileNotFoundError:
        raise ApiError(409, "the job's model has not been read") from None
    return Response(picture, media_type="application/json")


@router.get(
    "/layout",
    response_class=Response,
    responses={200: {"description": "An .npz file", "content": {MEDIA_TYPES["npz"]: {}}}, **refusals(409)},
)
async def get_layout(service: TheService, job: OwnJob) -> Response:
    """What a table adds to a result: `column_lower`, `column_upper`, any `column_blocks`, and the same for `row`."""
    try:
        file = open_layout(service.jobs.store.job_folder(job.id))
    except FileNotFoundError:
        raise ApiError(409, "the job has no record of its model's bounds and blocks") from None
    return StreamingResponse(chunks(file), media_type=MEDIA_TYPES["npz"])


def _solution(job: Job) -> Solution:
    if job.solution is not None:
        return job.solution
    if job.state not in ENDED:
        raise ApiError(409, f"the job is {job.state}, and has no solution yet")
    raise ApiError(409, f"the job has no solution: {job.error or 'it was cancelled before there was one'}")
