"""A two-stage program's solution scenario by scenario, in that scenario's own terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from arrowlp.scenarios.stages import names_of, require_stochastic, stages_of
from arrowlp_core.errors import InputError
from arrowlp_core.formats.modelling.extracted import has_feasible_point
from arrowlp_core.model.base import Model
from arrowlp_core.results.result import Result


@dataclass(frozen=True)
class ScenarioAnswer:
    """What happens in one scenario. Its names are those of the scenario's own LP."""

    probability: float
    objective: float
    """Of both stages, if this scenario comes true."""
    values: dict[str, float]
    """Of the variables of both stages."""
    prices: dict[str, float]
    """The duals of its second-stage rows, not weighted by probability. NaN if the scenario has no weight at all."""
    reduced_costs: dict[str, float]
    """Likewise, of its second-stage variables."""


class Answers(Mapping[str, ScenarioAnswer]):
    """Each is made when it is asked for."""

    def __init__(self, model: Model, result: Result) -> None:
        self._model, self._stages = require_stochastic(model, "by_scenario"), stages_of(model, "by_scenario")
        if result.digest != model.digest():
            raise InputError("the result is not of this model")
        if not has_feasible_point(result):
            raise InputError(f'the result has no feasible solution: its status is "{result.status}"')
        labels, self._cols, self._rows = names_of(self._model)
        self._places, self._result = {label: at for at, label in enumerate(labels)}, result

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __repr__(self) -> str:
        return f"<answers for {len(self):,} scenarios>"

    def __getitem__(self, label: str) -> ScenarioAnswer:
        index, stages, result = self._places[str(label)], self._stages, self._result
        scenario, run, blocks = stages.scenario(index), range(index, index + 1), self._model.blocks
        assert result.x is not None and result.y is not None and result.reduced_costs is not None
        cols, y = blocks.cols.stored(run), result.y[blocks.rows.stored(run)]
        first, second = result.x[: len(scenario.first_cost)], result.x[cols][: len(scenario.cost)]
        weight = probability = stages.probabilities.item(index)
        if stages.risk:  # a scenario in the tail counts for more
            weight = (1 - stages.risk.weight) * probability + abs(y.item(-1))
        unit, names = 1 / weight if weight else np.nan, self._cols[index + 1]
        return ScenarioAnswer(
            probability,
            float(scenario.first_cost @ first + scenario.cost @ second + scenario.offset),
            dict(zip(self._cols[0], first.tolist(), strict=False)) | dict(zip(names, second.tolist(), strict=False)),
            dict(zip(self._rows[index + 1], (unit * y[: len(scenario.row_lower)] + 0.0).tolist(), strict=False)),
            dict(zip(names, (unit * result.reduced_costs[cols][: len(second)] + 0.0).tolist(), strict=False)),
        )
