"""How a job's record changes, and the event that each change makes. Nothing here touches a disk."""

from datetime import UTC, datetime
from typing import Any, Literal

import orjson

from arrowlp_core.results.result import PROVEN, Status
from arrowlp_service.contract.schemas import ENDED, CurvePoint, Fault, Job, ModelSize, Round, Solution, State, Structure

CURVE_POINTS = 48
KEPT_FAULTS = 50
# A job may be what takes the whole machine down, so even restarts of the service cannot be forgiven for ever.
MOST_SERVICE_CRASHES = 20

_STATE_FIELDS = {"id", "state", "attempts", "cancel_requested", "model", "structure", "warnings"}
_END_FIELDS = {"id", "state", "status", "error", "bad_input", "attempts", "solution"}


class Change:
    """A job's record, and the events that are to be stored along with it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.events: list[tuple[int, str, str]] = []

    def announce_state(self) -> None:
        self._emit("state", self.job.model_dump(include=_STATE_FIELDS) | {"at": _now()})

    def start(self) -> None:
        job = self.job
        if job.state == "queued":
            job.state, job.started_at, job.attempts = "running", job.started_at or _now(), job.attempts + 1
            job.round, job.curve = None, []
            self.announce_state()

    def describe(self, model: ModelSize, structure: Structure, warnings: list[str]) -> None:
        self.job.model, self.job.structure, self.job.warnings = model, structure, warnings
        self.announce_state()

    def warn(self, warnings: list[str]) -> None:
        self.job.warnings = warnings
        self.announce_state()

    def add_round(self, figures: dict[str, Any]) -> None:
        job = self.job
        job.round = latest = Round(attempt=job.attempts, **figures)
        stride = 1 << (max(latest.round, 1) // CURVE_POINTS).bit_length()
        job.curve = [point for point in job.curve if point.round % stride == 0 or point is job.curve[0]]
        job.curve.append(CurvePoint(**latest.model_dump()))
        self._emit("round", latest.model_dump())

    def add_solution(self, solution: Solution) -> None:
        self.job.solution, self.job.structure = solution, solution.structure
        if solution.exists:
            self._emit("solution", solution.model_dump())

    def add_fault(self, kind: Literal["worker", "master", "service", "disk"], message: str) -> None:
        job = self.job
        fault = Fault(
            kind=kind, message=message, attempt=job.attempts, round=job.round.round if job.round else 0, at=_now()
        )
        job.faults = [*job.faults, fault]
        if len(job.faults) > KEPT_FAULTS:
            # Those that count towards failure stay.
            job.faults.remove(next((old for old in job.faults if old.kind in ("worker", "disk")), job.faults[0]))
        self._emit("fault", fault.model_dump())

    def request_cancel(self) -> None:
        if self.job.state in ENDED or self.job.cancel_requested:
            return
        self.job.cancel_requested = True
        if self.job.state == "queued":
            self.finish("cancelled")
        else:
            self.announce_state()

    def retry(self, kind: Literal["master", "service"], reason: str, most_tries: int) -> None:
        self.add_fault(kind, reason)
        tries = sum(fault.kind == kind for fault in self.job.faults)
        if tries >= most_tries and not self.job.cancel_requested:
            self.fail(f"gave up after {tries} {'try' if tries == 1 else 'tries'}: {reason}")
        else:
            self.requeue()

    def requeue(self) -> None:
        if self.job.cancel_requested:
            self.finish("cancelled")
        else:
            self.job.state = "queued"
            self.announce_state()

    def finish(self, status: Status) -> None:
        self.job.status = status
        self._end("cancelled" if status == "cancelled" else "finished", status)

    def finish_if_proven(self) -> bool:
        """For an attempt that is lost, perhaps after it has stored its answer."""
        if (solution := self.job.solution) is None or solution.status not in PROVEN:
            return False
        self.finish(solution.status)
        return True

    def fail(self, reason: str, bad_input: bool = False) -> None:
        self.job.error, self.job.bad_input = reason, bad_input
        self._end("failed", "stalled")

    def _end(self, state: State, status_of_last_pair: Status) -> None:
        job = self.job
        job.state, job.ended_at = state, _now()
        if job.solution and job.solution.status == "running":
            job.solution.status = status_of_last_pair
        self.announce_state()
        self._emit("end", job.model_dump(include=_END_FIELDS))

    def _emit(self, kind: str, data: dict[str, Any]) -> None:
        self.job.last_event_id += 1
        self.events.append((self.job.last_event_id, kind, orjson.dumps(data, option=orjson.OPT_UTC_Z).decode()))


def _now() -> datetime:
    return datetime.now(UTC)
