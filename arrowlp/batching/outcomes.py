"""What became of each model, and the output folder that keeps it."""

import contextlib
import csv
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from arrowlp.batching.entries import Entry, fingerprint
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable
from arrowlp_core.formats.table_files import as_text, require_writer
from arrowlp_core.options import Options
from arrowlp_core.results.result import PROVEN, Result
from arrowlp_master.finishing.finish import NO_VERTEX

SUMMARY, RECORDS = "summary.csv", ".arrowlp-done"
FORMAT = 1


@dataclass
class Outcome:
    """A line of the summary. Beyond a result's statuses there are "bad_input", "failed" and "not_started"."""

    model: str
    status: str
    objective: float | None = None
    gap: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    rounds: int | None = None
    blocks: int | None = None
    workers: int | None = None
    seconds: float | None = None
    skipped: bool = False
    result: str = ""
    message: str = ""

    @staticmethod
    def of(model: str, result: Result, warnings: Sequence[str] = ()) -> "Outcome":
        figures = (result.objective, result.gap, result.primal_residual, result.dual_residual)
        work = (result.rounds, result.structure.blocks, result.workers, round(result.seconds["total"], 3))
        notes = [
            *warnings,
            *(fault.message for fault in result.faults),
            *([] if result.status in PROVEN else [result.message]),
        ]
        return Outcome(model, result.status, *figures, *work, message="; ".join(filter(None, notes)))


class OutputFolder:
    """Beside each proven result it keeps a record of what was solved, by which a later run skips that model."""

    def __init__(self, path: Path, format: str, reading: dict[str, Any], options: Options) -> None:
        self.path, self.format, self._reading = path, format, reading
        require_writer(format)
        self._limits = {"gap": options.gap, "feasibility": options.feasibility}
        self._vertex, self._ranging = options.wants_vertex, options.ranging
        try:
            (path / RECORDS).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
        require_writable(path / SUMMARY)

    def finished(self, entry: Entry, source_hash: Callable[[], str | None] | None = None) -> Outcome | None:
        """The earlier outcome, if the same files were read in the same way and solved to limits at least as tight."""
        source_hash = source_hash or partial(fingerprint, entry.path, self._reading["dec"])
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            record, result = json.loads(self._record(entry).read_bytes()), self._result(entry)
            if (
                record["format"] == FORMAT
                and record["result"] == [result.name, result.stat().st_size]
                and all(record["limits"][name] <= limit for name, limit in self._limits.items())
                and (record.get("vertex") or not self._vertex)
                and (record.get("ranging") or not self._ranging)
                and record["source"] == self._source(source_hash())
            ):
                return Outcome(**record["outcome"] | {"model": entry.path, "skipped": True})
        return None

    def keep(self, entry: Entry, files_hash: str | None, outcome: Outcome, dump: Callable[[BinaryIO], object]) -> None:
        record, result = self._record(entry), self._result(entry)
        record.unlink(missing_ok=True)
        with atomic_write(result) as file:
            dump(file)
        outcome.result = result.name
        if outcome.status in PROVEN and files_hash is not None:
            about: dict[str, Any] = {
                "source": self._source(files_hash),
                "limits": self._limits,
                "outcome": asdict(outcome),
            }
            about["vertex"] = self._vertex and NO_VERTEX not in outcome.message
            about["ranging"] = self._ranging and about["vertex"]
            record.write_text(json.dumps({"format": FORMAT, "result": [result.name, result.stat().st_size]} | about))

    def write_summary(self, lines: Sequence[Mapping[str, Any]]) -> None:
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(map(_cell, cells) for cells in (lines[0], *(line.values() for line in lines)))
        with atomic_write(self.path / SUMMARY) as file:
            file.write(text.getvalue().encode(errors="backslashreplace"))

    def _source(self, files_hash: str | None) -> list[Any]:
        return [files_hash, *(self._reading[name] for name in ("relax", "scenarios", "seed"))]

    def _result(self, entry: Entry) -> Path:
        name = f"{entry.stem}.{self.format}"
        return self.path / (f"{name}.csv" if name.casefold() == SUMMARY else name)

    def _record(self, entry: Entry) -> Path:
        return self.path / RECORDS / entry.stem


def _cell(value: Any) -> Any:
    return as_text(value) if isinstance(value, str) else value
