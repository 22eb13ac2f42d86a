"""Every error leaves in one shape (RFC 9457)."""

import logging
import sqlite3
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from arrowlp_service.contract.api_errors import ApiError, disk_full, invalid
from arrowlp_service.contract.schemas import ProblemDetails
from arrowlp_service.storage.store import is_disk_full

log = logging.getLogger(__name__)

PROBLEM_TYPE = "application/problem+json"


def install(app: FastAPI) -> None:
    for kind in (ApiError, RequestValidationError, HTTPException, ClientDisconnect, OSError, sqlite3.Error, Exception):
        app.add_exception_handler(kind, _handle)


def problem(refusal: ApiError) -> Response:
    status = refusal.status
    body = ProblemDetails(title=HTTPStatus(status).phrase, status=status, detail=refusal.detail, limit=refusal.limit)
    return Response(body.model_dump_json(exclude_none=True), status, refusal.headers, PROBLEM_TYPE)


async def _handle(_: Request, error: Exception) -> Response:
    return problem(_as_refusal(error))


def _as_refusal(error: Exception) -> ApiError:
    if isinstance(error, ApiError):
        return error
    if isinstance(error, RequestValidationError):
        return invalid(error.errors())
    if isinstance(error, HTTPException):
        detail = "there is no such route. /docs lists them" if error.status_code == 404 else error.detail
        return ApiError(error.status_code, detail, headers=error.headers)
    if isinstance(error, ClientDisconnect):
        return ApiError(400, "the client left before its request was complete")
    if is_disk_full(error):
        log.error("a request was refused, because the disk is full")
        return disk_full()
    if isinstance(error, OSError | sqlite3.Error):  # the server logs any other
        log.error("a request failed", exc_info=error)
    return ApiError(500, "the service failed. Its log says why")
