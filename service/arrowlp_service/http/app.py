"""The ASGI application."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from pydantic.json_schema import models_json_schema
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.contract.schemas import ProblemDetails
from arrowlp_service.contract.submissions import Rerun, Submission
from arrowlp_service.dashboard.routes import router as dashboard
from arrowlp_service.http import errors, metrics
from arrowlp_service.http.access import require_local
from arrowlp_service.http.routes import jobs, models, results, status
from arrowlp_service.http.routes.common import refusals
from arrowlp_service.service import Service


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="arrowlp",
        version=version("arrowlp"),
        summary="Submit a linear program, follow its rounds, and fetch solutions that carry their proof.",
        redoc_url=None,
        static_url="/docs/files",
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    errors.install(app)
    for routes in (jobs, models, results, status):
        app.include_router(routes.router)
    metrics.install(app, service.jobs, service.room)
    app.include_router(dashboard)
    app.add_middleware(_Guard, local_only=not service.settings.tokens)
    _complete_openapi(app)
    return app


def _complete_openapi(app: FastAPI) -> None:
    """Add what FastAPI does not see: bodies that no handler takes or returns, and the refusals of access."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            unseen = [(shape, "validation") for shape in (Submission, Rerun, ProblemDetails)]
            _, added = models_json_schema(unseen, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
            document = generate()
            document["components"]["schemas"].update(added["$defs"])
            for operation in (operation for path in document["paths"].values() for operation in path.values()):
                common = refusals(401, 403) if "security" in operation else refusals(403)
                operation["responses"] |= {str(status): response for status, response in common.items()}
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]


class _Guard:
    """Keeps other sites' pages away from a service without tokens, and answers from being cached or sniffed."""

    def __init__(self, app: ASGIApp, local_only: bool) -> None:
        self._app, self._local_only = app, local_only

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("X-Content-Type-Options", "nosniff")
                if scope["path"].startswith("/v1/"):
                    headers.setdefault("Cache-Control", "no-store")
            await send(message)

        app = self._app
        try:
            if self._local_only and scope["type"] == "http":
                require_local(Headers(scope=scope))
        except ApiError as refusal:
            app = errors.problem(refusal)
        await app(scope, receive, send_marked)
