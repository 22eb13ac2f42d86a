"""A solver for PuLP: `problem.solve(ArrowLP())`."""

import copy
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from arrowlp.bridges._common import parsed_options, solve_extracted
from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing
from arrowlp_core.formats.modelling.extracted import Extracted, has_feasible_point, refuse_integer
from arrowlp_core.results.result import Result

with needing("this bridge", "pulp"):
    import pulp

__all__ = ["ArrowLP"]

_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class ArrowLP(pulp.LpSolver):  # type: ignore[misc]
    """Sets `varValue` and `dj` of the variables, and `pi` and `slack` of the constraints, with CBC's signs.

    Args:
        mip, msg, timeLimit, gapRel, logPath: As for PuLP's other solvers. `mip=False` is the same as `relax=True`.
        row_blocks: The block label of a constraint by its name, as a mapping or a function. A constraint without one
            is a linking row. By default the blocks are detected.
        relax: Treat integer variables as continuous, where they would be refused.
        warmStart: Start from this solver's last solution, if the problem has the same size.
        options: As for `arrowlp.solve`, with `url` and `token`. PuLP's own `options=["gap=1e-4"]` takes them too.
    """

    name = "ArrowLP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        *,
        row_blocks: Mapping[str, Any] | Callable[[str], Any] | None = None,
        relax: bool = False,
        warmStart: bool = False,
        logPath: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip and not relax, msg=msg, timeLimit=timeLimit, **({"gap": gapRel} | options))
        self.row_blocks, self.warmStart, self.logPath = row_blocks, warmStart, logPath
        self.result: Result | None = None
        """arrowlp's own, of the latest solve."""

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return copy.copy(self)

    def actualSolve(self, lp: Any, **options: Any) -> int:
        variables, constraints = lp.variables(), _constraints(lp)
        if lp.sos1 or lp.sos2:
            raise InputError("the model has a special ordered set, and arrowlp solves linear programs only")
        chosen = {"time_limit": self.timeLimit} | self.optionsDict | parsed_options(self.options) | options
        for variable in variables if not chosen.pop("relax", False) and self.mip else ():
            if variable.cat == pulp.LpInteger:
                raise refuse_integer(variable.name)
        extracted = self._extract(lp, variables, constraints)
        last = self.result if self.warmStart else None
        self.result = result = solve_extracted(extracted, chosen, verbose=self.msg, log_file=self.logPath, last=last)
        feasible = has_feasible_point(result)
        x, reduced_costs, y = (result.x, result.reduced_costs, result.y) if feasible else (None, None, None)
        slacks = None if x is None else np.array([-row.constant for row in constraints.values()]) - extracted.matrix @ x
        for items, attribute, values in (
            (variables, "varValue", x),
            (variables, "dj", reduced_costs),
            (constraints.values(), "pi", y),
            (constraints.values(), "slack", slacks),
        ):
            for item, value in zip(items, [None] * len(items) if values is None else values.tolist(), strict=True):
                setattr(item, attribute, value)
        found = pulp.LpSolutionIntegerFeasible if feasible else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(*_STATUSES.get(result.status, (pulp.LpStatusNotSolved, found)))
        return int(lp.status)

    def actualResolve(self, lp: Any, **options: Any) -> int:
        return self.actualSolve(lp, **options)

    def _extract(self, lp: Any, variables: list[Any], constraints: Mapping[str, Any]) -> Extracted:
        places = {id(variable): place for place, variable in enumerate(variables)}
        cost = np.zeros(len(variables))
        for variable, coefficient in lp.objective.items():
            cost[places[id(variable)]] = coefficient
        columns, values, starts = [], [], [0]
        for row in constraints.values():
            for variable, coefficient in row.items():
                columns.append(places[id(variable)])
                values.append(coefficient)
            starts.append(len(values))
        rows = constraints.values()
        return Extracted(
            cost=cost,
            matrix=sp.csr_array((values, columns, starts), (len(rows), len(variables)), dtype=float),
            row_lower=_filled([row.getLb() for row in rows], -np.inf),
            row_upper=_filled([row.getUb() for row in rows], np.inf),
            col_lower=_filled([variable.lowBound for variable in variables], -np.inf),
            col_upper=_filled([variable.upBound for variable in variables], np.inf),
            row_names=list(constraints),
            col_names=[variable.name for variable in variables],
            row_blocks=self._labels(constraints),
            maximize=lp.sense == pulp.LpMaximize,
            offset=lp.objective.constant,
            name=lp.name,
        )

    def _labels(self, constraints: Mapping[str, Any]) -> list[Any] | None:
        if self.row_blocks is None:
            return None
        if callable(self.row_blocks):
            return [self.row_blocks(name) for name in constraints]
        if not isinstance(self.row_blocks, Mapping):
            raise InputError("row_blocks must be a mapping or a function from constraint names to block labels")
        for name in self.row_blocks:
            if name not in constraints:
                raise InputError(f'row_blocks names "{name}", which is not a constraint of the model')
        return [self.row_blocks.get(name) for name in constraints]


def _constraints(lp: Any) -> Mapping[str, Any]:
    # Since 3.3 the public mapping warns of its removal, and its successor lacks the names of unnamed constraints.
    constraints: Mapping[str, Any] = lp._constraints if hasattr(lp, "_constraints") else lp.constraints
    return constraints


def _filled(bounds: list[float | None], missing: float) -> Any:
    return np.array([missing if bound is None else bound for bound in bounds], float)
