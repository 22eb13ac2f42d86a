"""Solving on a service, without having to trust it."""

import copy
import logging
import numbers
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from http import HTTPStatus
from typing import Any, Literal, Self

from arrowlp.api import read
from arrowlp.client_bodies import CHUNK_BYTES, Body, as_problem, files_of, form_body, json_body, least_json_bytes
from arrowlp.client_http import Connection, ServiceError
from arrowlp.client_job import Job
from arrowlp.client_options import READ_OPTIONS, plain_options, require
from arrowlp.client_question import Question
from arrowlp.sources import FilePath
from arrowlp_core.changes.change import GivenChanges, parsed_changes
from arrowlp_core.errors import InputError
from arrowlp_core.formats.result_files import read_result
from arrowlp_core.formats.text import STANDARD_INPUT
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_service.contract.api_errors import past_limit, past_quota
from arrowlp_service.storage.reports import valid_text

log = logging.getLogger(__name__)


class Client:
    """A connection to `arrowlp serve`.

        job = arrowlp.Client("http://127.0.0.1:8000").submit("model.mps", gap=1e-4)
        result = job.result()

    Args:
        token: Where the service asks for one.
        patience: For how many seconds to try again when a service that has answered before stops answering.
        on_retry: Called with a sentence when it begins to try again, and why, and when the service is back.
            By default the sentence is logged as a warning.
    """

    def __init__(
        self,
        url: str,
        token: str | None = None,
        *,
        patience: float = 300.0,
        on_retry: Callable[[str], object] | None = None,
    ) -> None:
        require("on_retry", on_retry, Callable | None, "a function of one argument")
        require("token", token, str | None, "text")
        require("patience", patience, numbers.Real, "a number of seconds")
        self._connection = Connection(url, token, patience, on_retry or log.warning)

    def submit(
        self,
        model: Model | FilePath,
        *,
        dec: FilePath | Literal[False] | None = None,
        name: str = "",
        idempotency_key: str | None = None,
        on_upload: Callable[[int, int], object] | None = None,
        **options: Any,
    ) -> Job:
        """Send a model, or a model's files. It returns once the job is on the service's disk.

        Args:
            dec: As for `read`.
            name: What to call the job.
            idempotency_key: To submit again with the same key gives the first job, also from another process.
            on_upload: Called with the bytes sent so far, and the bytes in all.
            options: Those of `solve`, less the callbacks and those that say where to run. Here `warm_start` may
                also be an earlier job of yours, or its id.
        """
        require("dec", dec or None, str | os.PathLike | None, "a file's path or False")
        require("name", name, str, "text")
        require("idempotency_key", idempotency_key, str | None, "text")
        options = _plain(options)
        start = None if _is_job(options.get("warm_start")) else _result(options.pop("warm_start", None))
        # Standard input and a split folder have no file to send.
        if isinstance(model, str | os.PathLike) and (model == STANDARD_INPUT or os.path.isdir(model)):
            model = read(model, dec=dec, **{name: options.pop(name) for name in READ_OPTIONS if name in options})
            dec = None
        elif isinstance(model, Problem):
            model = copy.deepcopy(model)  # the caller may change it for the next job before this one is verified
            model.weights = None  # the service gets the LP alone
        question = _question(model, options)
        with ExitStack() as stack:
            if not isinstance(model, Model):
                body = form_body(stack, model, dec, options, name, start)
            elif dec is not None:
                raise InputError("dec says how to read a file: give it to read, or give submit a path")
            elif path := files_of(model):
                body = form_body(stack, path, None, options | _plain(model.read_options), name, start)
            else:
                self._require_within("max_json", least_json_bytes(model))
                body = json_body(as_problem(model), options, name, start)
            self._require_within(body.limit, body.size)
            if idempotency_key is None and body.size > CHUNK_BYTES:  # a key may stand for a job that is there already
                self._require_quota(body.size)
            return Job(self._connection, self._send(body, idempotency_key or uuid.uuid4().hex, on_upload), question)

    def job(
        self,
        id: str,
        model: Model | FilePath | None = None,
        *,
        changes: GivenChanges | None = None,
        **options: Any,
    ) -> Job:
        """A job that was submitted earlier. Its answers are verified only if its model and options are given.

        `changes` are those of a job that `Job.rerun` made.
        """
        require("id", id, str, "a job's id")
        question = None if model is None else _question(model, _plain(options))
        return Job(self._connection, id, question and question.varied({}, parsed_changes(changes)))

    def jobs(self, state: str | None = None, *, name: str = "") -> Iterator[dict[str, Any]]:
        """The record of each of your jobs, newest first. `name` is a part of their names."""
        seen, offset = set(), 0
        while offset is not None:
            wanted = {"offset": offset, "limit": 200, "name": valid_text(name)} | ({"state": state} if state else {})
            page = self._connection.json("GET", "/v1/jobs", params=wanted)
            yield from (job for job in page["jobs"] if job["id"] not in seen)  # new jobs shift the pages
            seen |= {job["id"] for job in page["jobs"]}
            offset = page["next_offset"]

    def close(self) -> None:
        self._connection.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.url}>"

    def _require_within(self, limit: str, size: int) -> None:
        """The service would say the same, but only once all has been sent."""
        try:
            limits = self._connection.json("GET", "/v1/service").get("limits", {})
        except ServiceError as error:
            if error.status != HTTPStatus.NOT_FOUND:
                raise
            hint = "Give the address of its dashboard, without /v1"
            raise ServiceError(f"there is no arrowlp service at {self._connection.url}. {hint}", error.status) from None
        for name in (limit, "max_upload"):
            if size > limits.get(name, size):
                what = "the model is too large" + " for JSON, so send it as a file" * (name == "max_json")
                raise ServiceError(past_limit(413, what, name, limits[name], "bytes").detail, 413)

    def _require_quota(self, size: int) -> None:
        service = self._connection.json("GET", "/v1/service")
        if (stored := service.get("stored")) is not None and stored + size > (quota := service["limits"]["max_stored"]):
            raise ServiceError(past_quota(stored, size, quota).detail, 413)

    def _send(self, body: Body, key: str, on_upload: Callable[[int, int], object] | None) -> str:
        if not key.isascii() or not key.isprintable():
            raise InputError("idempotency_key must consist of printable ASCII characters")
        connection = self._connection

        def counted() -> Iterator[bytes]:
            sent = 0
            for piece in body:
                yield piece
                sent += len(piece)
                if on_upload:
                    on_upload(sent, body.size)

        headers = body.headers | {"Idempotency-Key": key.strip()}
        response = connection.retrying(
            lambda: connection.checked(connection.http.post("/v1/jobs", content=counted(), headers=headers))
        )
        return str(connection.decoded(response.content).get("id"))


def _plain(options: dict[str, Any]) -> dict[str, Any]:
    earlier = options.get("warm_start")
    return plain_options(options | {"warm_start": earlier.id if isinstance(earlier, Job) else earlier})


def _is_job(warm_start: object) -> bool:
    """A result file's name has a suffix, and an id has no dot."""
    return isinstance(warm_start, str) and "." not in warm_start


def _result(warm_start: Any) -> Result | None:
    require("warm_start", warm_start, Result | str | os.PathLike | None, "a Result, its file, a job or a job's id")
    return warm_start if isinstance(warm_start, Result | None) else read_result(warm_start)


def _question(model: Model | FilePath, options: dict[str, Any]) -> Question:
    if isinstance(model, str | os.PathLike):
        return Question(STANDARD_INPUT if model == STANDARD_INPUT else os.path.abspath(model), options)
    if not isinstance(model, Model):
        raise InputError(f"model must be a Problem or a file's path, not {type(model).__name__}")
    return Question(model, options)
