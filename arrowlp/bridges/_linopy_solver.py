"""arrowlp as one of linopy's solvers, and so as one of PyPSA's."""

import enum
import functools
import inspect
from pathlib import Path
from typing import Any, ClassVar

import linopy
import numpy as np
from linopy import constants, solvers

from arrowlp import api
from arrowlp.bridges._common import solve_extracted, summary
from arrowlp.bridges._linopy_blocks import with_blocks
from arrowlp.bridges._linopy_files import read_start, write_basis, write_solution
from arrowlp.bridges._options import translated
from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.explain.explanation import Explanation
from arrowlp_core.files.atomic import require_writable
from arrowlp_core.formats.modelling.coordinate_names import CoordinateNames
from arrowlp_core.formats.modelling.linopy_lp import extract, linopy_answer
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result

NAME = "arrowlp"
_FEATURES = solvers.SolverFeature


class LastSolution:
    """The values and duals of the last solve, by the name of each array of variables and of constraints.

    PyPSA builds a new model for each window of a rolling horizon and each alternative, so they belong to no model.
    """

    def __init__(self) -> None:
        self._arrays: tuple[dict[str, Floats], dict[str, Floats]] = {}, {}
        self._method = ""

    def keep(self, model: Any, result: Result) -> None:
        if result.status == "optimal" and result.x is not None and result.y is not None:
            x, y = result.x, result.y
            (cols, rows), self._method = _places(model), result.method
            self._arrays = {name: x[at] for name, at in cols.items()}, {name: y[at] for name, at in rows.items()}

    def start_for(self, model: Any) -> Result | None:
        """None unless the variables are those of the last solve. A new constraint, such as a budget, has no price."""
        (cols, rows), (values, duals) = _places(model), self._arrays
        # PyPSA has this one only where it needs it.
        wanted = {name: at for name, at in cols.items() if name != "objective_constant"}
        if not wanted or any(len(values.get(name, ())) != len(at) for name, at in wanted.items()):
            return None
        return Result("running", method=self._method, x=_joined(cols, values), y=_joined(rows, duals))


class ArrowLP(solvers.Solver):  # type: ignore[misc]
    """`solver_model` is arrowlp's own `Result`."""

    display_name: ClassVar[str] = NAME
    features: ClassVar[frozenset[Any]] = frozenset({_FEATURES.DIRECT_API, _FEATURES.SOLUTION_FILE_NOT_NEEDED})
    last: ClassVar[LastSolution] = LastSolution()
    solver_model: Any

    @classmethod
    def is_available(cls) -> bool:
        return True

    def _build(self, **_: Any) -> None:
        """The arrays are taken from the model when it is solved, so no file is written."""
        self.io_api = "direct"

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        env: Any = None,
        from_last: bool = True,
    ) -> Any:
        model, options = self.model, translated(self.options, ("dimension", "relax"))
        for path in filter(None, (solution_fn, basis_fn)):
            require_writable(path)
        lp = extract(model, bool(options.pop("relax", False)))
        if (dimension := options.pop("dimension", None)) is not None:
            lp = with_blocks(lp, model, dimension, options.pop("blocks", None))
        if warmstart_fn is not None and "warm_start" not in options and (start := read_start(warmstart_fn)):
            options["warm_start"] = start
        if basis_fn is not None:
            options["vertex"] = True
        if options.get("warm_start") is False:
            options["warm_start"] = None
        last = self.last.start_for(model) if from_last else None
        result = solve_extracted(lp, options, log_file=log_fn, last=last)
        if from_last:
            self.last.keep(model, result)
        if solution_fn is not None:
            write_solution(result, solution_fn)
        if basis_fn is not None:
            write_basis(model, result, basis_fn)
        status, solution = linopy_answer(model, result)
        status.legacy_status = summary(result)
        report = constants.SolverReport(runtime=result.seconds.get("total"))
        return self._make_result(status, solution, result, report)


def explain(model: Any, time_limit: float | None = None) -> Explanation:
    """Why a linopy model, such as `network.model`, is infeasible or unbounded, as `arrowlp.explain` says it."""
    if not isinstance(model, linopy.Model):
        raise InputError(f"model must be a linopy.Model, not {type(model).__name__}")
    problem, solved = Problem(**vars(extract(model, relax=True))), model.solver_model
    current = isinstance(solved, Result) and solved.digest == problem.digest()
    return api.explain(problem, solved if current else None, time_limit=time_limit)


def register() -> None:
    """linopy has a base class for solvers, but a closed list of their names. So this extends the list."""
    if NAME in (member.value for member in solvers.SolverName):
        return
    members = {member.name: member.value for member in solvers.SolverName} | {ArrowLP.__name__: NAME}
    solvers.SolverName = enum.Enum("SolverName", members, module=solvers.__name__)  # type: ignore[misc]
    solvers.ArrowLP = ArrowLP
    solvers._SOLVER_PROBE_ORDER += (NAME,)  # last, so that the default solver stays
    for listed in (solvers.available_solvers, solvers.licensed_solvers):
        listed.refresh()
    linopy.Model.solve = _with_our_arguments(linopy.Model.solve)
    linopy.Model.compute_infeasibilities = _with_our_conflict(linopy.Model.compute_infeasibilities)


def _with_our_arguments(solve: Any) -> Any:
    """`Model.solve` would drop a row whose coefficients are all zero, and delete the files that the user has named."""
    signature = inspect.signature(solve)

    @functools.wraps(solve)
    def wrapped(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        if (given := call.arguments).get("solver_name") == NAME:
            given["sanitize_zeros"] = False
            if problem_fn := given.pop("problem_fn", None):
                if Path(problem_fn).suffix not in (".lp", ".mps"):
                    raise InputError(f"problem_fn must end in .lp or .mps, and {problem_fn} does not")
                require_writable(problem_fn)
                given["self"].to_file(Path(problem_fn))
            if given.get("solution_fn"):
                given["keep_files"] = True
        return solve(*call.args, **call.kwargs)

    return wrapped


def _with_our_conflict(compute_infeasibilities: Any) -> Any:
    """So that `print_infeasibilities` works too."""

    @functools.wraps(compute_infeasibilities)
    def wrapped(model: Any) -> Any:
        if model.solver_name != NAME:
            return compute_infeasibilities(model)
        rows, labels = set(explain(model).rows), model.constraints.label_index.clabels
        names = CoordinateNames(model.constraints, labels)
        return [label for label, name in zip(labels.tolist(), names, strict=True) if name in rows]

    return wrapped


def _places(model: Any) -> list[dict[str, Ints]]:
    """Where each array of variables, and then of constraints, stands in the LP."""
    return [
        {name: np.flatnonzero((labels >= item.range[0]) & (labels < item.range[1])) for name, item in group.items()}
        for group, labels in (
            (model.variables, model.variables.label_index.vlabels),
            (model.constraints, model.constraints.label_index.clabels),
        )
    ]


def _joined(places: dict[str, Ints], known: dict[str, Floats]) -> Floats:
    vector = np.zeros(sum(map(len, places.values())))
    for name, at in places.items():
        if len(known.get(name, ())) == len(at):
            vector[at] = known.get(name, 0.0)
    return vector
