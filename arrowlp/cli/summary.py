"""A result in a few lines, for people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from arrowlp_core.model.base import Model
    from arrowlp_core.results.result import Result
    from arrowlp_core.verify.audit import Verdict

LISTED_CHANGES = 5
MEANINGS = {
    "infeasible": "the rows' ray proves it",
    "unbounded": "a feasible point and an improving ray prove it",
}


def figure(value: float | None, style: str) -> str:
    return "-" if value is None else format(value + 0.0, style)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def model_size(model: Model) -> str:
    return f"{count(model.num_rows, 'row')}, {count(model.num_cols, 'column')}, {count(model.nonzeros, 'nonzero')}"


def table(rows: dict[str, str]) -> list[str]:
    return [f"{label:<16} {value}" for label, value in rows.items() if value]


def listed_changes(changes: Sequence[dict[str, Any]]) -> str:
    from arrowlp_core.changes.change import parsed_changes

    others = [f"and {len(changes) - LISTED_CHANGES:,} more"] * (len(changes) > LISTED_CHANGES)
    return "; ".join([*map(str, parsed_changes(changes[:LISTED_CHANGES])), *others])


def figure_rows(source: Result | Verdict) -> dict[str, str]:
    """The figures that are known."""
    styles = {
        "objective": ".12g",
        "dual_objective": ".12g",
        "gap": ".2e",
        "primal_residual": ".2e",
        "dual_residual": ".2e",
        "objective_error": ".2e",
    }
    known = {name: style for name, style in styles.items() if getattr(source, name) is not None}
    return {name.replace("_", " "): figure(getattr(source, name), style) for name, style in known.items()}


def summary(result: Result) -> list[str]:
    meaning = MEANINGS.get(result.status)
    if meaning is None and result.status != "optimal":
        meaning = "no solution was found yet" if result.x is None else "the best solution so far, not proven optimal"
    rows = {"status": f"{result.status} ({meaning})" if meaning else result.status, **figure_rows(result)}
    if result.rounds and result.method != "highs":
        shape = result.structure
        borders = f"{count(shape.linking_variables, 'linking variable')}, {count(shape.linking_rows, 'linking row')}"
        where = f"on Ray with {count(result.workers, 'worker')}" if result.executor == "ray" else result.executor
        rows["structure"] = f"{count(shape.blocks, 'block')}, {borders}"
        rows["rounds"] = f"{result.rounds:,} ({result.method}, {where})"
        rows["chosen because"] = result.method_reason
        solvers = {"compiled": "the compiled simplex", "highs": "HiGHS"}
        counts = result.workload.block_solvers
        rows["blocks solved"] = ", ".join(f"{counts[key]:,} by {solvers[key]}" for key in solvers if counts.get(key))
    if len(result.attempts) > 1:
        rows["attempts"] = ", ".join(
            f"{each.method} {each.status} ({count(each.rounds, 'round')})" for each in result.attempts
        )
    if result.col_basis is not None:
        rows["solution"] = "a vertex, with its basis" + " and ranges" * (result.cost_range is not None)
    if result.faults:
        rows["faults"] = f"{len(result.faults):,}, the last after round {result.faults[-1].round:,}: "
        rows["faults"] += result.faults[-1].message.partition(";")[0]
    if "total" in result.seconds:
        parts = [f"{name} {result.seconds[name]:.2f}" for name in ("read", "start", "solve") if name in result.seconds]
        rows["seconds"] = f"{result.seconds['total']:.2f} ({', '.join(parts)})"
    return table(rows | {"note": result.message})
