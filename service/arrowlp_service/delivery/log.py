"""A job's events as lines of text, for people."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from typing import Any

import orjson

from arrowlp_service.contract.schemas import Job
from arrowlp_service.storage.jobs import Jobs

BATCH = 500


async def log_of(jobs: Jobs, job: Job, last: int | None) -> AsyncIterator[bytes]:
    """Up to the job's latest event. `last` counts events."""
    after, writer = max(0, job.last_event_id - (last or job.last_event_id)), _Writer()
    if after:
        yield f"({after:,} earlier events are left out)\n".encode()
    while after < job.last_event_id and (events := jobs.events(job.id, after, min(BATCH, job.last_event_id - after))):
        lines = (line for _, kind, data in events for line in writer.lines(kind, orjson.loads(data)))
        yield "".join(f"{_printable(line)}\n" for line in lines).encode()
        after = events[-1][0]
        await asyncio.sleep(0)


class _Writer:
    """A `state` event repeats all that is known of the job, and the log says only what is new."""

    def __init__(self) -> None:
        self._before: dict[str, Any] = {}

    def lines(self, kind: str, data: dict[str, Any]) -> Iterator[str]:
        if kind == "state":
            yield from (f"{_clock(data)}  {news}" for news in self._news(data))
        elif kind == "round":
            figures = _figures(data, "lower_bound", "upper_bound", "gap", "resolution")
            if iterate := _figures(data, "objective", "dual_objective", "primal_residual", "dual_residual"):
                figures += f"{'; ' * bool(figures)}not proven: {iterate}"
            phase = "" if data["phase"] == "optimality" else f", {data['phase']} phase"
            yield f"{data['seconds']:>18.2f} s  round {data['round']}{phase}{': ' * bool(figures)}{figures}"
        elif kind == "solution":
            figures = _figures(data, "objective", "gap", "primal_residual", "dual_residual", "objective_error")
            yield f"{'':20}  verified solution {data['number']}: {figures or data['status']}"
        elif kind == "fault":
            yield f"{_clock(data)}  fault: {data['message']}"
        elif kind == "end":
            said = (data["status"], data["error"], (data["solution"] or {}).get("message"))
            yield f"{'':20}  {': '.join(filter(None, said))}"

    def _news(self, state: dict[str, Any]) -> Iterator[str]:
        before, self._before = self._before, state
        if state["state"] != before.get("state"):
            yield f"attempt {state['attempts']} is running" if state["state"] == "running" else state["state"]
        if (size := state["model"]) and size != before.get("model"):
            counts = {name: size[name] for name in ("rows", "columns", "nonzeros")} | state["structure"]
            yield "read: " + ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in counts.items())
        yield from (f"warning: {text}" for text in state["warnings"] if text not in before.get("warnings", ()))
        if state["cancel_requested"] and not before.get("cancel_requested") and state["state"] == "running":
            yield "asked to stop"


def _clock(data: dict[str, Any]) -> str:
    return f"{data['at'][:19]}Z"


def _figures(data: dict[str, Any], *names: str) -> str:
    """Those that are known."""
    styles = {name: ".10g" if name.endswith(("bound", "objective")) else ".2e" for name in names}
    known = [name for name in names if data.get(name) is not None]
    return ", ".join(f"{name.replace('_', ' ')} {data[name]:{styles[name]}}" for name in known)


def _printable(line: str) -> str:
    """A name in a message must not start a line of its own, or steer a terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
