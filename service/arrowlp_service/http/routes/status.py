"""How the service is, and what it allows."""

from typing import get_args

from fastapi import APIRouter, Request

from arrowlp_core.examples import EXAMPLES
from arrowlp_core.options import Method
from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.contract.schemas import ExampleInfo, Health, JobOptions, Limits, ServiceInfo
from arrowlp_service.http.access import Owner
from arrowlp_service.http.routes.common import TheService, refusals

router = APIRouter(tags=["service"])


@router.get("/v1/service")
async def describe_service(request: Request, service: TheService, owner: Owner) -> ServiceInfo:
    return ServiceInfo(
        version=request.app.version,
        owner=owner,
        tokens=bool(service.settings.tokens),
        ready=service.scheduler.ready,
        jobs=service.jobs.counts(owner),
        stored=service.jobs.stored_bytes(owner) if service.settings.max_stored else None,
        methods=list(get_args(Method)),
        defaults=JobOptions(),
        limits=Limits.model_validate(service.settings, from_attributes=True),
        examples=[ExampleInfo(name=name, **example._asdict()) for name, example in EXAMPLES.items()],
    )


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def is_alive() -> Health:
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=refusals(503))
async def is_ready(service: TheService) -> Health:
    """Whether a job could be solved now. Jobs are accepted before that too."""
    if not service.scheduler.ready:
        raise ApiError(503, "the service is shutting down" if service.scheduler.draining else "Ray is not ready")
    return Health()
