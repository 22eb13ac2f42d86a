"""A result, cut down to what a person wants to see."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.formats.result_fields import plain
from arrowlp_core.model.base import Model, Weights
from arrowlp_core.results.result import Result
from arrowlp_service.contract.schemas import BlockTime, NamedValue, NamedValues, Report, Solution

MOST_ENTRIES = 1000
RAY_NOISE = 1e-9


def solution_of(result: Result, number: int = 1) -> Solution:
    figures = {name: plain(getattr(result, name)) for name in Solution.model_fields if name != "number"}
    return Solution.model_validate(figures | {"number": number, "message": valid_text(result.message)})


def report_of(result: Result, number: int = 1, weights: Weights | None = None) -> Report:
    prices = result.y / weights.rows if weights and result.y is not None else result.y
    return Report(
        solution=solution_of(result, number),
        linking_values=_named(result.col_names, result.x, result.linking_cols),
        linking_prices=_named(result.row_names, prices, result.linking_rows),
        ray_rows=_named(result.row_names, result.row_ray),
        ray_columns=_named(result.col_names, result.col_ray),
        worker_seconds=result.workload.worker_seconds,
        slowest_blocks=[BlockTime(block=block, seconds=seconds) for block, seconds in result.workload.slowest_blocks],
    )


def explanation_of(model: Model, result: Result, seconds: float) -> dict[str, Any]:
    """What `arrowlp explain --json` prints, and as `text` what it prints otherwise."""
    from arrowlp_core.explain.explanation import explain  # loads HiGHS, which the API's process does without

    explanation = explain(model, result, seconds)
    return dict(plain(explanation.as_dict()), text=str(explanation))


def valid_text(text: str) -> str:
    """JSON cannot carry the lone surrogates that stand for undecodable bytes."""
    return text.encode(errors="replace").decode()


def _named(names: Sequence[str], values: Floats | None, among: Sequence[int] | None = None) -> NamedValues:
    """The values at the given positions, or else those that are not zero."""
    if values is None:
        return NamedValues(total=0, entries=[])
    sizes = np.abs(values)
    places = np.flatnonzero(sizes > RAY_NOISE * sizes.max(initial=0.0)) if among is None else np.array(among, int)
    shown = np.sort(places[np.argsort(-sizes[places], kind="stable")[:MOST_ENTRIES]]).tolist()
    entries = [NamedValue(name=valid_text(names[at]) if names else str(at), value=plain(values[at])) for at in shown]
    return NamedValues(total=len(places), entries=entries)
