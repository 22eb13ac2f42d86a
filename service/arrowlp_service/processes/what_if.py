"""From the model as it was sent to a job's own LP: with its changes, and with any repair. This runs in a runner."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arrowlp_core.changes.applying import Changer, changed
from arrowlp_core.changes.change import Change, parsed_changes
from arrowlp_core.changes.repair import elastic_problem, moves_of
from arrowlp_core.deadline import Interrupted
from arrowlp_core.errors import InputError, errors_in
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.modelling.network import NetworkProblem
from arrowlp_core.formats.result_json import decode, encode
from arrowlp_core.formats.smps.program import StochasticProgram
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result, known
from arrowlp_service.contract.schemas import AppliedChange, Repair
from arrowlp_service.processes.job_spec import JobSpec
from arrowlp_service.processes.loading import as_sent
from arrowlp_service.storage import folders
from arrowlp_service.storage.reports import valid_text

SHOWN_MOVES = 20
_KINDS: dict[type, str] = {NetworkProblem: "network", StochasticProgram: "stochastic"}


class WhatIf:
    def __init__(self, spec: JobSpec) -> None:
        self._spec, self.changes, self.repair = spec, spec.changes, spec.repair
        self.kind = "lp"

    @property
    def seeks_repair(self) -> bool:
        return self.repair is not None and self.repair.moved is None

    def model(self, solve: Callable[[Problem], Result]) -> Model:
        """Afterwards `kind`, `changes` and `repair` have what was learnt. `solve` is for finding a repair."""
        folder, changer = self._spec.folder, Changer(as_sent(self._spec))
        self.kind = _KINDS.get(type(changer.model), "lp")
        own, earlier = folders.repaired_changes_file(folder), folders.earlier_changes_file(folder)
        settled = own if own.exists() and not self.seeks_repair else earlier
        changes = parsed_changes(decode(settled.read_bytes())) if settled.exists() else []
        changes += [each.plain() for each in self.changes if not each.precedes_repair]
        with errors_in("changes"):
            model = changer.changed(changes)
        self.changes = [_with_old_values(each, changer) for each in self.changes]
        return self._repaired(model, changes, solve) if self.seeks_repair else model

    def _repaired(self, model: Model, before: list[Change], solve: Callable[[Problem], Result]) -> Model:
        assert self.repair is not None
        moves = self._explained() or _least_moves(model, self.repair.rows, solve)
        with atomic_write(folders.repaired_changes_file(self._spec.folder)) as file:
            file.write(encode([each.as_dict() for each in (*before, *(change for change, _ in moves))]))
        self.changes = [each.model_copy(update={"precedes_repair": True}) for each in self.changes]
        self.repair = Repair(
            rows=self.repair.rows,
            moved=len(moves),
            total=sum(abs((change.value or 0.0) - old) for change, old in moves),
            largest=[
                AppliedChange(field=new.field, name=valid_text(new.name), value=new.value, matches=1, before=(old, old))
                for new, old in moves[:SHOWN_MOVES]
            ],
        )
        return changed(model, [change for change, _ in moves])

    def _explained(self) -> list[tuple[Change, float]]:
        path = folders.earlier_explanation_file(self._spec.folder)
        rows: list[Any] = (path.exists() and decode(path.read_bytes())["repair"]) or []
        return [
            (Change("row_lower" if row["side"] == "lower" else "row_upper", row["name"], row["relaxed"]), row["bound"])
            for row in rows
        ]


def _least_moves(
    model: Model, patterns: Sequence[str], solve: Callable[[Problem], Result]
) -> list[tuple[Change, float]]:
    changer = Changer(model)
    with errors_in("repair"):
        chosen = [changer.rows.places(pattern) for pattern in patterns] or [np.arange(model.num_rows)]
    problem, rows = changer.in_one_piece, np.unique(np.concatenate(chosen))
    result = solve(elastic_problem(problem, rows))
    if result.status == "infeasible":
        raise InputError(f"repair: no change of those rows makes the model feasible. Without them, {result.message}")
    if result.status in ("cancelled", "time_limit"):
        raise Interrupted
    if result.status != "optimal" or result.x is None:
        raise InputError(f"repair: the search for the least change ended as {result.status}")
    return moves_of(problem, rows, result.x)


def _with_old_values(change: AppliedChange, changer: Changer) -> AppliedChange:
    values = changer.present_values(change.plain())
    before = (known(values.min()), known(values.max())) if len(values) else None
    return change.model_copy(update={"matches": len(changer.places(change.plain())), "before": before})
