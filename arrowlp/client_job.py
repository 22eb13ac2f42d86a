"""A job on a service, as its client holds it."""

import re
import tempfile
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeVar, cast

import httpx
from httpx_sse import EventSource, SSEError

from arrowlp.client_http import Connection, Outage, ServiceError
from arrowlp.client_options import plain_options, require
from arrowlp.client_question import Question
from arrowlp_core.changes.change import by_field, parsed_changes
from arrowlp_core.errors import InputError
from arrowlp_core.formats.result_files import load_result
from arrowlp_core.formats.result_json import encode
from arrowlp_core.formats.table_files import load_layout
from arrowlp_core.results.result import Result, Status
from arrowlp_core.results.tables import KINDS, Layout
from arrowlp_service.storage.reports import valid_text

_Loaded = TypeVar("_Loaded")


@dataclass(frozen=True)
class Event:
    id: int
    kind: str
    """"state", "round", "solution", "fault" or "end". Later releases may add kinds."""
    data: dict[str, Any]


class Job:
    """Made by `Client.submit` and `Client.job`."""

    def __init__(self, connection: Connection, id: str, question: Question | None) -> None:
        if not re.fullmatch(r"[\w-]{1,64}", id, re.ASCII):
            raise InputError(f"{id[:70]!r} is not the id of a job")
        self.id, self._connection, self._question, self._path = id, connection, question, f"/v1/jobs/{id}"

    def info(self) -> dict[str, Any]:
        """The job's record as it is now: its `state`, latest `round`, best `solution` and more."""
        return self._connection.json("GET", self._path)

    def events(self, after: int = 0, *, vectors: bool = False) -> Iterator[Event]:
        """Each event past the id `after`, once, up to "end". A stream that breaks is taken up again.

        Their figures are the service's word. `solution` and `result` verify.
        """
        connection, path = self._connection, f"{self._path}/events"
        outage = Outage(connection)
        while True:
            try:
                headers = {"Last-Event-ID": str(after)}
                with connection.http.stream("GET", path, params={"vectors": vectors}, headers=headers) as response:
                    if connection.checked(response).status_code == httpx.codes.NO_CONTENT:
                        return
                    for sent in EventSource(response).iter_sse():
                        outage.end()
                        if sent.data and sent.id.isdecimal():
                            after = int(sent.id)
                            yield Event(after, sent.event, connection.decoded(sent.data))
                            if sent.event == "end":
                                return
                raise httpx.ReadError("the stream closed before the job's end")
            except (httpx.RequestError, SSEError, ServiceError) as error:
                outage.wait_out(error)

    def wait(self) -> dict[str, Any]:
        """The job's record, once it has ended."""
        for _ in self.events(self.info()["last_event_id"]):
            pass
        return self.info()

    def solution(self) -> Result | None:
        """The best solution so far, verified here. None if there is none yet."""
        result = self._fetch("solution", lambda file: load_result(file, "npz"), format="npz")
        if result is None:
            return None
        if self._question:
            result = self._question.check(result)
        if not (self._question and self._question.has_fixed_blocks):
            result.layout = _joined(result, self._fetch("layout", load_layout))
        return result

    def result(self) -> Result:
        """Wait for the end, and give the result, verified here.

        Raises `InputError` if the service could not use the model, and `ServiceError` if the job failed otherwise
        or its answer is false.
        """
        job = self.wait()
        if job["state"] == "failed":
            raise InputError(job["error"]) if job["bad_input"] else ServiceError(f"the job failed: {job['error']}")
        if result := self.solution():
            return result
        # Without a pair, no proven status may be taken from the service.
        status: Status = job["status"] if job["status"] in ("time_limit", "round_limit", "stalled") else "cancelled"
        stated = job["solution"] or {}
        return Result(status, rounds=stated.get("rounds", 0), message=job["error"] or stated.get("message", ""))

    def rerun(self, *, changes: Mapping[str, Any] | None = None, name: str = "", **options: Any) -> "Job":
        """A new job on the model that the service has stored. It starts from this one's best solution.

            job.rerun(changes={"row_upper": {"co2_cap": 5000}}, gap=1e-4)

        Args:
            changes: As for `arrowlp.changed`. They come on top of this job's own.
            options: Those that are to differ from this job's. `warm_start` is another job, or None for none.
        """
        require("name", name, str, "text")
        require("warm_start", start := options.get("warm_start"), Job | str | None, "a job or a job's id")
        options |= {"warm_start": start.id} if isinstance(start, Job) else {}
        options, named = options | plain_options(options), parsed_changes(changes)
        named = parsed_changes(by_field(named))  # in the order in which the service will apply them
        question = self._question and self._question.varied(options, named)
        body = encode({"options": options, "changes": by_field(named), "name": valid_text(name)})
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        made = self._connection.json("POST", f"{self._path}/rerun", content=body, headers=headers)
        return Job(self._connection, str(made.get("id")), question)

    def log(self) -> str:
        """What has happened to the job so far, as lines of text."""
        return self._connection.request("GET", f"{self._path}/log").text

    def cancel(self) -> None:
        """Stop the job. `result` then gives its best solution."""
        self._connection.request("POST", f"{self._path}/cancel")

    def delete(self) -> None:
        """Remove the job from the service, with its model and its solution."""
        self._connection.request("DELETE", self._path)

    def __repr__(self) -> str:
        return f"<Job {self.id} at {self._connection.url}>"

    def _fetch(self, route: str, load: Callable[[BinaryIO], _Loaded], **params: str) -> _Loaded | None:
        """None if the job has no such file, or none yet."""
        with tempfile.TemporaryFile() as download:
            file = cast(BinaryIO, download)
            try:
                self._connection.retrying(lambda: self._download(route, params, file))
                return load(file)
            except ServiceError as error:
                # A service of the first release has no route for the layout.
                if error.status == httpx.codes.CONFLICT or (route, error.status) == ("layout", httpx.codes.NOT_FOUND):
                    return None
                raise
            except InputError as error:
                raise ServiceError(f"the service's answer cannot be read: {error}") from None

    def _download(self, route: str, params: dict[str, str], file: BinaryIO) -> None:
        file.truncate(file.seek(0))
        with self._connection.http.stream("GET", f"{self._path}/{route}", params=params) as response:
            file.writelines(self._connection.checked(response).iter_bytes())
        file.seek(0)


def _joined(result: Result, served: Layout | None) -> Layout | None:
    """The blocks that the service used, with the bounds of the user's own model where that is known."""
    if served is None:
        return result.layout
    for kind, names in zip(KINDS, (result.col_names, result.row_names), strict=True):
        if any(vector is not None and vector.shape != (len(names),) for vector in served.sides[kind]):
            return result.layout  # as for a result without a solution, which has no names
    own = result.layout or served
    return Layout.of({kind: own.sides[kind]._replace(blocks=served.sides[kind].blocks) for kind in KINDS})
